// A link of 60 by 200 mm with a bolt hole of 12 mm.
SetFactory("OpenCASCADE");
Rectangle(1) = {-30, -100, 0, 60, 200};
Disk(2) = {0, 0, 0, 6};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Physical Surface("link") = {3};
Physical Curve("clamp") = Curve In BoundingBox{-31, -101, -1, 31, -99, 1};
Physical Curve("grip") = Curve In BoundingBox{-31, 99, -1, 31, 101, 1};
Mesh.MeshSizeMax = 6;
Mesh.MeshSizeFromCurvature = 24;
Mesh.ElementOrder = 2;
