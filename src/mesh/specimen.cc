#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>
#include <glofrac/mesh/crack_fronts.h>
#include <glofrac/mesh/import.h>
#include <glofrac/mesh/specimen.h>

#include <fmt/format.h>

namespace glofrac::mesh {
namespace {

enum class Shape { rectangle, l_panel, file, model };

constexpr int extra_hole_levels = 3;
constexpr double cells_per_radius = 6;

template <int dim> GlobalMesh<dim> make_mesh(const input::Parameters &parameters) {
  const auto shape = parameters.choice<Shape>("Geometry/Shape");
  if (shape != Shape::model && !parameters["Global problem/Matrix"].empty())
    return import_zone<dim>(parameters);
  for (const char *path : {"Global problem/Zone", "Global problem/Row list"})
    if (shape != Shape::model && !parameters[path].empty())
      parameters[path].fail(
          "needs Global problem/Matrix. Without one, Fracture/Breakable confines cracks to a region.");
  const input::Entry file = parameters["Geometry/Mesh file"];
  const input::Entry cut_out = parameters["Geometry/Cut out"];
  if (file.empty() == (shape >= Shape::file))
    file.fail(file.empty() ? "is empty, but Shape is file. Give the path of the mesh."
                           : "is given, but Shape is not file. Set Shape = file, or remove the path.");
  ImportOptions options{parameters["Global problem/Degree"].text() == "2"};
  options.follows_mid_sides = parameters["Geometry/Boundary"].text() == "automatic";
  if (parameters["Geometry/Boundary"].text() == "curved") {
    if (shape < Shape::file)
      parameters["Geometry/Boundary"].fail("is curved, which needs a Mesh file. Holes are round without it.");
    options.sharp_angle = parameters["Geometry/Sharp angle"].number();
  }
  if (shape >= Shape::file) {
    if (!cut_out.empty())
      cut_out.fail("works only on the built-in shapes. Remove those cells from the mesh file.");
    return shape == Shape::model ? import_model<dim>(parameters, options) : import_mesh<dim>(file, options);
  }

  const input::Entry cells_entry = parameters["Geometry/Cells"];
  const auto sizes = parameters["Geometry/Size"].fields(dim == 2 ? "width, height" : "width, height, depth");
  const auto counts = cells_entry.fields(dim == 2 ? "nx, ny" : "nx, ny, nz");
  Point<dim> size;
  std::vector<unsigned int> cells;
  double total = 1;
  for (int axis = 0; axis < dim; ++axis) {
    size[axis] = sizes[axis].between(1e-30, 1e30);
    cells.push_back(counts[axis].integer(1, input::limits::global_cells));
    total *= cells.back();
  }
  if (options.split)
    total *= 1 << dim;
  if (total > input::limits::global_cells)
    cells_entry.fail(fmt::format("gives {:g} cells; the limit is {}. Use fewer, with more Refinements.",
                                 total, input::limits::global_cells));
  if (shape == Shape::l_panel && (cells[0] % 2 != 0 || cells[1] % 2 != 0))
    cells_entry.fail("must be even in x and y for an l-panel, whose corner is in the middle.");

  Mesh<dim> mesh = make_box<dim>(size, cells);
  std::optional<input::Expression> outside;
  if (!cut_out.empty())
    outside.emplace(cut_out, input::Expression::Variables::space);
  const auto removed = [&](const Cell<dim> &cell) {
    const Point<dim> centre = mesh.centre(cell);
    return (shape == Shape::l_panel && centre.x() > size.x() / 2 && centre.y() < size.y() / 2) ||
           (outside && outside->holds(centre));
  };
  mesh.cells.erase(std::remove_if(mesh.cells.begin(), mesh.cells.end(), removed), mesh.cells.end());
  if (mesh.cells.empty())
    cut_out.fail("removes every cell. It should hold where there is no material.");
  drop_unused_nodes(mesh);
  return options.split ? split_cells(mesh) : GlobalMesh<dim>(std::move(mesh));
}

Hole read_hole(const input::Entry &item, int dim) {
  const std::string keyword = "sphere";
  if (input::canonical(item.text()).rfind(keyword, 0) != 0) {
    const auto f = item.fields("x, y, radius");
    return {{f[0].number(), f[1].number()}, f[2].positive(), item};
  }
  if (dim == 2)
    item.fail(R"(has "sphere", which needs Dimension = 3. In 2D, give "x, y, radius".)");
  const auto f = item.piece(item.text().substr(keyword.size())).fields("x, y, z, radius");
  return {{f[0].number(), f[1].number()}, f[3].positive(), item, f[2].number()};
}

int read_refinements(const input::Entry &entry) {
  if (input::canonical(entry.text()) == "automatic")
    return 0;
  if (!entry.empty() && entry.text().find_first_of("0123456789") == std::string::npos)
    entry.fail(fmt::format("is \"{}\". Give a whole number from 0 to {}, or automatic.", entry.text(),
                           input::limits::refinements));
  return entry.integer(0, input::limits::refinements);
}

} // namespace

void declare_geometry(input::Parameters &parameters) {
  using input::Pattern;
  parameters.declare_choice("Geometry/Shape", {"rectangle", "l-panel", "file", "model"},
                            "The body is a rectangle (a box in 3D), one without its lower right quarter, or "
                            "that of a Mesh file. With model, that file is "
                            "a deck of CalculiX or Abaqus whose materials, constraints, supports and loads "
                            "are read too. Its loads are multiplied by t, "
                            "and what the case gives is added or replaces the deck's value.");
  parameters.declare("Geometry/Deck step", "", Pattern::whole(1, 1'000'000),
                     "This *STEP of a model has its loads. By default it is the last static one.");
  parameters.declare("Geometry/Size", "1, 1",
                     "The rectangle has these sides, and its lower left corner at the origin. Unit: length.");
  parameters.declare("Geometry/Cells", "16, 16", "The rectangle has so many global cells along each side.");
  parameters.declare("Geometry/Cut out", "",
                     "The global cells of the rectangle whose centre satisfies this expression are removed.");
  parameters.declare_path(
      "Geometry/Mesh file",
      "This file holds the global mesh: Gmsh, Abaqus, UCD, Nastran, Medit, VTK, UNV or MED.");
  parameters.declare_choice("Geometry/Boundary", {"automatic", "straight", "curved"},
                            "Fine cells keep to the straight edges of the Mesh file, or follow curves. Those "
                            "pass through its mid-side "
                            "nodes, or else form a smooth surface through its corners. With automatic, only "
                            "a file that has mid-side nodes is curved.");
  parameters.declare(
      "Geometry/Sharp angle", "40", Pattern::between(0, 80),
      "That surface keeps the edges at which the mesh bends by more than this. Unit: degrees.");
  parameters.declare_choice(
      "Global problem/Degree", {"automatic", "1", "2"},
      "The global elements have this degree. With automatic it is 2 on an elastic mesh with triangles, "
      "tetrahedra "
      "or prisms, and 1 otherwise. With 2, every local cell is bisected at least once.");
  parameters.declare_choice("Global problem/Elements", {"lagrange", "serendipity", "reduced"},
                            "Quadrilaterals and hexahedra of degree 2 have 9 and 27 nodes, or 8 and 20, or "
                            "those with reduced integration. "
                            "A model has the elements of its deck.");
  declare_zone(parameters);
  parameters.declare(
      "Geometry/Refinements", "automatic",
      fmt::format(
          "A local cell is bisected so many times, from 0 to {}, and with single-scale every cell is. With "
          "automatic, each is bisected until it is at most l / 2, or l / 5 for the cohesive model. In 2D the "
          "corrected formulation goes on to l / 5 for AT2, and to l / 3.75 for AT1 and strength-surface. "
          "Without a crack model it is 2, and the fronts of cracks are refined beyond any number until Local "
          "domain/K "
          "tolerance is met. With the plain formulation the default is 2.",
          input::limits::refinements));
  parameters.declare(
      "Geometry/Refined region", "",
      "If this expression is given, single-scale refines fully only where it holds and at slits, holes and "
      "point supports, and once less with each layer of cells around.");
  parameters.declare(
      "Geometry/Thickness", "1", Pattern::positive(),
      "In 2D, forces and energies are those of this thickness. By default, a deck gives it. Unit: length.");
  parameters.declare("Geometry/Slits", "", Pattern::list(),
                     "The cuts in the body, as \"x0, y0, x1, y1; ...\", through the depth in 3D. Along edges "
                     "of fine cells they are "
                     "sharp notches, at whose ends a crack has yet to start. Elsewhere they are seeded like "
                     "Cracks. Unit: length.");
  parameters.declare_file_items("Geometry/Cracks",
                                "The cracks that exist already, as polylines \"x0, y0, x1, y1, ...; ...\", "
                                "through the depth in 3D. They are free of "
                                "traction while open, carry compression when shut, and grow at Griffith's "
                                "load. In 3D an item may also be "
                                "\"disc x, y, z, nx, ny, nz, r\", \"ellipse x, y, z, ax, ay, az, bx, by, "
                                "bz\", \"polygon x, y, z, x, y, z, ...\" or "
                                "\"file NAME.stl\". The body clips them. Unit: length.");
  parameters.declare(
      "Geometry/Holes", "", Pattern::list(),
      "The round holes, as \"x, y, radius; ...\", through the depth in 3D. There an item may also be "
      "\"sphere x, y, z, radius\". Only fine cells see them, and one on the boundary is a round notch. Unit: "
      "length.");
  parameters.declare(
      "Geometry/Regions", "", Pattern::list(),
      "The named parts of the body, as \"NAME: EXPRESSION; ...\". A cell is in a region when its centre is.");
  parameters.declare("Geometry/Inclusions", "", Pattern::list(),
                     "Each item \"NAME: count, radius, seed, x0, y0, x1, y1\" is a region of random discs "
                     "that do not touch, "
                     "with their centres in the given box.");
  parameters.declare("Geometry/Places", "", Pattern::list(),
                     "An item \"NAME: EXPRESSION\" names the boundary where it holds, and \"NAME: point x, "
                     "y\" the nearest fine node.");
}

template <int dim>
Specimen<dim>::Specimen(const input::Parameters &parameters)
    : mesh(make_mesh<dim>(parameters)), refinements_entry(parameters["Geometry/Refinements"]),
      refinements(std::max(0, read_refinements(refinements_entry) - (mesh.bisected ? 1 : 0))),
      thickness(parameters["Geometry/Thickness"].positive()),
      regions(parameters["Geometry/Regions"], parameters["Geometry/Inclusions"], mesh) {
  if (dim == 3 && thickness != 1)
    parameters["Geometry/Thickness"].fail("has no meaning in 3D. Give the depth in Size.");
  mesh.family = parameters.choice<ElementFamily>("Global problem/Elements");
  read_flaws(parameters);
}

template <int dim>
Specimen<dim>::Specimen(GlobalMesh<dim> global_mesh, const input::Entry &refinement_count)
    : mesh(std::move(global_mesh)), refinements_entry(refinement_count),
      refinements(refinement_count.integer(0, input::limits::refinements)), thickness(1),
      regions({}, {}, mesh) {}

template <int dim> const CrackFronts<dim> &Specimen<dim>::fronts() const {
  if (!known_fronts)
    known_fronts = std::make_shared<CrackFronts<dim>>(*this);
  return *known_fronts;
}

template <int dim> std::string Specimen<dim>::name_of_flaw(std::size_t flaw) const {
  if (flaw >= slits.size() + cracks.size())
    return "the crack in the mesh";
  return flaw < slits.size() ? fmt::format("slit {}", flaw + 1)
                             : fmt::format("crack {}", flaw - slits.size() + 1);
}

template <int dim> bool Specimen<dim>::refines_automatically() const {
  return input::canonical(refinements_entry.text()) == "automatic";
}

template <int dim> void Specimen<dim>::refine_to(const std::function<double(int cell)> &largest_size) {
  std::vector<int> counts(mesh.cells.size());
  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    const double size = mesh.size(mesh.cells[cell]);
    const double wanted = largest_size(cell);
    const double count = std::ceil(std::log2(size / wanted) - 1e-6);
    if (count > input::limits::refinements)
      refinements_entry.fail(
          fmt::format("is automatic, and would bisect cells of {:g} {:g} times to reach {:g}; the "
                      "limit is {}. Use smaller global cells, or a larger length scale.",
                      size, count, wanted, input::limits::refinements));
    counts[cell] = std::isinf(wanted) ? -1 : static_cast<int>(std::max(count, 0.0));
  }
  // A cell without a length scale may have to be fine for its plastic zone, or for a crack beside it.
  refinements = std::max(0, *std::max_element(counts.begin(), counts.end()));
  std::replace(counts.begin(), counts.end(), -1, refinements);
  own_refinements = std::move(counts);
}

template <int dim> void Specimen<dim>::read_flaws(const input::Parameters &parameters) {
  for (const Cell<dim> &cell : mesh.cells)
    largest_cell_size = std::max(largest_cell_size, mesh.size(cell));

  std::vector<Slit> slit_list;
  for (const input::Entry &item : parameters["Geometry/Slits"].items(input::limits::flaws)) {
    const auto f = item.fields("x0, y0, x1, y1");
    const Slit &slit =
        slit_list.emplace_back(Slit{{f[0].number(), f[1].number()}, {f[2].number(), f[3].number()}, item});
    if (slit.length() == 0)
      item.fail(fmt::format("has \"{}\", a slit of no length. Give two different points.", item.text()));
    for (const Point<2> &end : {slit.from, slit.to})
      if (cells_near(end, end, 0).empty())
        item.fail(
            fmt::format("has an end at ({:g}, {:g}), outside the body. Move it inside or onto the boundary.",
                        end.x(), end.y()));
  }
  slits = FlawList(std::move(slit_list));

  std::vector<Crack> crack_list;
  const input::Entry typed = parameters["Geometry/Cracks"];
  // This refuses too many items. A file's name may hold a semicolon.
  typed.items(input::limits::flaws);
  for (const std::string &item : input::split_paths(typed.text()))
    for (Crack &crack : Crack::read(typed.piece(item), dim))
      crack_list.push_back(std::move(crack));
  cracks = FlawList(std::move(crack_list));

  std::vector<Hole> hole_list;
  for (const input::Entry &item : parameters["Geometry/Holes"].items(input::limits::flaws)) {
    const Hole &hole = hole_list.emplace_back(read_hole(item, dim));

    mesh.surroundings.require_clearance(mesh, hole);
    if (cells_near(hole, 0.99 * hole.radius).empty())
      item.fail(
          fmt::format("has \"{}\", a hole outside the body. Check its centre and radius.", item.text()));
  }
  holes = FlawList(std::move(hole_list));
}

template <int dim>
std::vector<int> Specimen<dim>::candidates(const Eigen::AlignedBox3d &box, double distance,
                                           double cell_sizes) const {
  return mesh.index()->near(widened<dim>({box.min().head<dim>(), box.max().head<dim>()},
                                         distance + cell_sizes * largest_cell_size));
}

template <int dim>
std::vector<int> Specimen<dim>::cells_near(const Point<2> &from, const Point<2> &to, double distance) const {
  std::vector<int> result;
  for (const int cell : candidates(Slit{from, to, {}}.bounds(), distance, 0.1)) {
    const Eigen::Matrix<double, 2, 1 << dim> corners = mesh.corners(mesh.cells[cell]).template topRows<2>();
    const Point<2> low = corners.rowwise().minCoeff();
    const Point<2> high = corners.rowwise().maxCoeff();
    const double margin = distance + std::ldexp(0.02 * (high - low).maxCoeff(), -refinements_of(cell));
    const Point<2> box_gap = (low - from.cwiseMax(to)).cwiseMax(from.cwiseMin(to) - high).cwiseMax(0);
    if (box_gap.norm() > margin)
      continue;
    const Outline outline(corners);
    if (outline.distance(from) <= margin || outline.overlap(from, to, margin) > 0)
      result.push_back(cell);
  }
  return result;
}

template <int dim> std::vector<int> Specimen<dim>::cells_near(const Hole &hole, double distance) const {
  std::vector<int> result = cells_near(hole.centre, hole.centre, distance);
  const auto is_far = [&](int cell) {
    return hole.z && hole.radius + hole.distance_of_box(mesh.corners(mesh.cells[cell])) >
                         distance + 0.02 * fine_size(cell);
  };
  result.erase(std::remove_if(result.begin(), result.end(), is_far), result.end());
  return result;
}

template <int dim> std::vector<int> Specimen<dim>::cells_near(const Crack &crack) const {
  std::vector<int> result;
  for (const int cell : candidates(crack.bounds(), 0, 4)) {
    const auto corners = mesh.corners(mesh.cells[cell]);
    const Point<dim> centre = corners.rowwise().mean();
    const double radius = (corners.colwise() - centre).colwise().norm().maxCoeff();
    // Two fine cells of margin hold the band, and a ring of cells around it.
    const double margin = 2 * fine_size(cell);
    const Eigen::Array<double, 1 << dim, 1> heights = decltype(heights)::NullaryExpr(
        [&](Eigen::Index corner) { return crack.height(in_space(corners.col(corner))); });
    if (heights.minCoeff() < 0.99 * margin && heights.maxCoeff() > -0.99 * margin &&
        crack.distance(in_space(centre)) < radius + margin)
      result.push_back(cell);
  }
  return result;
}

template <int dim> double Specimen<dim>::cell_size_at(const Hole &hole) const {
  double size = 0;
  for (const int cell : cells_near(hole, hole.radius))
    size = std::max(size, mesh.size(mesh.cells[cell]));
  return size;
}

template <int dim> std::vector<int> Specimen<dim>::cut_cells() const {
  std::vector<int> result;
  const auto append = [&](const std::vector<int> &cells) {
    result.insert(result.end(), cells.begin(), cells.end());
  };
  if (!has_sharp_cracks()) {
    for (const Slit &slit : slits)
      append(cells_near(slit.from, slit.to, 0));
    for (const Crack &crack : cracks)
      append(cells_near(crack));
  }
  for (int flaw = 0;
       crack_faces != CrackFaces::plain && has_flaws() && flaw < static_cast<int>(fronts().flaws.size());
       ++flaw)
    if (fronts().is_meshed(flaw) ? !fronts().outlines[flaw].fronts.empty() : has_sharp_cracks())
      append(cells_near(fronts().flaws[flaw]));
  for (const Hole &hole : holes)
    append(cells_near(hole, hole.radius));
  return result;
}

template <int dim> std::vector<bool> Specimen<dim>::flawed_cells() const {
  std::vector<bool> flawed(mesh.cells.size());
  for (const int cell : cut_cells())
    flawed[cell] = true;
  for (const Hole &hole : holes) {
    const double size = cell_size_at(hole);
    // The disturbance falls as (radius / distance)^2, and coarse cells follow it once they are small beside
    // it.
    const double reach = std::clamp(2 * hole.radius, std::ldexp(size, -refinements), 2 * size);
    for (const int cell : cells_near(hole, hole.radius + reach))
      flawed[cell] = true;
  }
  return flawed;
}

template <int dim> std::vector<int> Specimen<dim>::levels() const {
  std::vector<int> result = own_refinements;
  result.resize(mesh.cells.size(), refinements);
  for (const Hole &hole : holes) {
    // All cells at a hole get the same level, the highest that any of them has.
    int level = 0;
    for (const int cell : cells_near(hole, 1.5 * hole.radius))
      level = std::max(level, refinements_of(cell));
    const double size = std::ldexp(cell_size_at(hole), -level);
    // The longest edge in split tetrahedra is about twice a typical one, and each level costs eight times
    // more.
    const double typical = dim == 3 && mesh.is_split() && !mesh.bisected ? size / 2 : size;
    const int wanted =
        static_cast<int>(std::ceil(std::log2(cells_per_radius * typical / hole.radius) - 1e-9));
    if (wanted > extra_hole_levels + 2)
      hole.entry.fail(fmt::format("has a hole of radius {:g}, too small for fine cells of {:g}. Add {} to "
                                  "Refinements.",
                                  hole.radius, size, wanted - extra_hole_levels));
    // Nodes slide by less than a cell, and none of them may be a hanging one.
    for (const int cell : cells_near(hole, hole.radius + std::max(hole.radius / 2, size)))
      result[cell] = std::max(result[cell], level + std::clamp(wanted, 0, extra_hole_levels));
  }
  return result;
}

template <int dim> std::vector<int> Specimen<dim>::graded_levels(const std::vector<bool> &fine) const {
  std::vector<int> result = levels();
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    if (!fine[cell])
      result[cell] = 0;
  for (int level = refinements; level > 1; --level)
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      if (result[cell] >= level)
        for (const int node : mesh.cells[cell])
          for (const int neighbour : mesh.cells_at(node))
            result[neighbour] = std::max(result[neighbour], level - 1);
  return result;
}

template <int dim> std::vector<bool> Specimen<dim>::cells_where(const input::Entry &expression) const {
  std::vector<bool> result(mesh.cells.size());
  if (!expression.empty()) {
    const input::Expression inside(expression, input::Expression::Variables::space);
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      result[cell] = inside.holds(mesh.centre(mesh.cells[cell]));
  }
  return result;
}

template struct Specimen<2>;
template struct Specimen<3>;

} // namespace glofrac::mesh
