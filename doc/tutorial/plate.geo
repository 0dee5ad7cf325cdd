// A 1 x 2 plate with a V notch in its left side.
size = 0.07;
Point(1) = {0, 0, 0, size};
Point(2) = {1, 0, 0, size};
Point(3) = {1, 2, 0, size};
Point(4) = {0, 2, 0, size};
Point(5) = {0, 1.1, 0, size};
Point(6) = {0.4, 1, 0, size};
Point(7) = {0, 0.9, 0, size};
For k In {1:7}
  Line(k) = {k, k % 7 + 1};
EndFor
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};
Recombine Surface{1};

Physical Curve("clamp") = {1};
Physical Curve("grip") = {3};
Physical Surface("steel") = {1};
