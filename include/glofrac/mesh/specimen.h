#pragma once

#include <glofrac/input/parameters.h>
#include <glofrac/mesh/cracks.h>
#include <glofrac/mesh/flaws.h>
#include <glofrac/mesh/regions.h>

namespace glofrac::mesh {

void declare_geometry(input::Parameters &parameters);

template <int dim> class CrackFronts;

/// The subsection Geometry: the global mesh, and what only fine cells resolve.
template <int dim> struct Specimen {
  explicit Specimen(const input::Parameters &parameters);
  /// A bare mesh, to be refined.
  Specimen(GlobalMesh<dim> global_mesh, const input::Entry &refinement_count);

  /// The fronts of all slits and cracks, and of those in the mesh. They are found at the first call, by which
  /// the refinements and `crack_faces` must be settled.
  const CrackFronts<dim> &fronts() const;
  /// Whether cracks are cut sharply through the fine cells.
  bool has_sharp_cracks() const { return crack_faces == CrackFaces::sharp; }
  /// Gives flaws of CrackFronts the shapes to which a law has grown them. The former fronts are gone with
  /// that.
  void set_grown_shapes(std::map<int, geometry::SharedShape> shapes) {
    grown_shapes = std::move(shapes);
    known_fronts.reset();
  }
  bool has_flaws() const { return !slits.empty() || !cracks.empty() || !mesh.crack_lips.empty(); }
  /// What messages call a flaw of CrackFronts.
  std::string name_of_flaw(std::size_t flaw) const;

  /// Whether the refinements are still to follow from the materials.
  bool refines_automatically() const;
  /// Has each global cell bisected until it is at most as large as `largest_size` allows there.
  void refine_to(const std::function<double(int cell)> &largest_size);
  /// What a crack law needs at a tip: the length of its cap, and its length scale. Both are 0 where nothing
  /// breaks.
  struct Cap {
    double length, length_scale;
  };
  /// Sets the seeds of all tips back by their caps, and seeds the lips of slits behind their tips.
  void set_back_tips(const std::function<Cap(const Point<dim> &position, int cell)> &cap_at);
  /// The least of the body's extents, and eight times the length of its shortest crack or slit.
  double least_extent() const;
  /// How often a global cell is bisected once it is fine, unless a hole asks for more.
  int refinements_of(int cell) const { return own_refinements.empty() ? refinements : own_refinements[cell]; }
  double fine_size(int cell) const { return std::ldexp(mesh.size(mesh.cells[cell]), -refinements_of(cell)); }

  /// The global cells that touch a slit, a crack or a hole.
  std::vector<int> cut_cells() const;
  /// Those, and the cells that feel the stress concentration of a hole.
  std::vector<bool> flawed_cells() const;
  /// How often each global cell is bisected once it is fine. Cells at a small hole get up to three more.
  std::vector<int> levels() const;
  /// The same, falling by one with each layer of cells around those that are marked.
  std::vector<int> graded_levels(const std::vector<bool> &fine) const;
  /// The global cells whose centre satisfies an expression.
  std::vector<bool> cells_where(const input::Entry &expression) const;

  GlobalMesh<dim> mesh;
  input::Entry refinements_entry;
  /// The most that any cell has.
  int refinements;
  double thickness;
  FlawList<Slit> slits;
  FlawList<Crack> cracks;
  FlawList<Hole> holes;
  Regions<dim> regions;
  /// With plain, a crack is a band of cells and only that has contact. With corrected, all lips have it too.
  /// Sharp cracks need no band, since nothing breaks.
  enum class CrackFaces { plain, corrected, sharp } crack_faces = CrackFaces::plain;
  /// It has a value if a law grows the cracks.
  std::optional<std::map<int, geometry::SharedShape>> grown_shapes;

private:
  void read_flaws(const input::Parameters &parameters);
  /// The size of the largest global cell that a hole touches.
  double cell_size_at(const Hole &hole) const;
  /// The global cells within a distance of a segment in the xy plane.
  std::vector<int> cells_near(const Point<2> &from, const Point<2> &to, double distance) const;
  /// The global cells whose box is within a distance of this one, plus so many times the size of the largest
  /// cell.
  std::vector<int> candidates(const Eigen::AlignedBox3d &box, double distance, double cell_sizes) const;
  /// The global cells within a distance of a hole's centre, or of its axis.
  std::vector<int> cells_near(const Hole &hole, double distance) const;
  /// The global cells that hold a crack's band, or touch it.
  std::vector<int> cells_near(const Crack &crack) const;

  /// It is empty if all cells have the same.
  std::vector<int> own_refinements;
  double largest_cell_size = 0;
  mutable std::shared_ptr<const CrackFronts<dim>> known_fronts;
};

} // namespace glofrac::mesh
