#pragma once

#include <glofrac/problems/displacement_problem.h>
#include <glofrac/problems/load_sampling.h>
#include <glofrac/problems/rigid_place.h>
#include <glofrac/problems/step_target.h>

namespace glofrac::problems {

void declare_loading(input::Parameters &parameters);

/// The subsection Loading: the load path, supports and loads, and where the response is measured.
template <int dim> class Loading {
public:
  using Place = mesh::Place<dim>;
  using Selector = std::function<mesh::Selection<dim>(const Place &)>;

  /// One component of a displacement or a load.
  struct Item {
    /// It is null for a body force.
    const Place *place;
    /// The rotations of a rigid place follow the `dim` translations. A pressure has no component.
    int component;
    input::Expression value;
  };
  /// An unknown that a support holds, at `scale` times the item's value.
  struct Support {
    int dof;
    const Item *item;
    /// Where that is taken, if not at the unknown's node.
    std::optional<mesh::Point<dim>> position{};
    double scale = 1;
  };

  Loading(const input::Parameters &parameters, const mesh::Specimen<dim> &specimen);
  Loading(const Loading &) = delete;
  Loading &operator=(const Loading &) = delete;

  /// Finds a place, which is in use from then on. `use` is the parameter that names it.
  const Place &place(const std::string &name, const input::Entry &use) { return find_place(name, use); }
  /// Completes the loads with what only fine cells show, so it comes before all that takes a mesh. Refuses
  /// empty places, parts that can move freely, and expressions that are not finite.
  void resolve(const mesh::Patch<dim> &patch);

  /// The load factor at the end of each requested step. Adaptive steps have only their last here.
  const std::vector<double> &steps() const { return load_factors; }
  bool adaptive_steps() const { return adaptive; }
  /// The load cycles that a step stands for.
  material::Cycles cycles(const StepTarget &step) const { return {step.cycles, cycle_ratio, step.repeats}; }
  /// Whether every load and support is proportional to t, along the steps and the cycles that follow them.
  bool is_proportional() const;
  const Place &measured() const { return *measured_place; }
  /// The places in use.
  const std::map<std::string, Place> &places() const { return named_places; }
  const input::Tables &tables() const { return load_tables; }
  const std::optional<input::Expression> &crack_pressure() const { return pressure_in_cracks; }
  const std::optional<input::Expression> &temperature() const { return temperature_rise; }
  /// Whether there is any load that goes on acting while the body breaks.
  bool has_forces() const;

  /// The supports at the nodes of a mesh.
  std::vector<Support> supports(const Selector &select) const;
  static Prescribed prescribed(const std::vector<Support> &supports, const mesh::Mesh<dim> &mesh, double t);
  /// The nodes of the complement where a support that is a mere point carries one of the internal forces.
  static std::vector<int> loaded_points(const std::vector<Support> &supports,
                                        const mesh::GlobalMesh<dim> &mesh, const std::vector<bool> &covered,
                                        const std::function<Vector()> &internal_forces);
  /// Whether the supports at the global nodes alone stop every rigid motion.
  bool holds_global_mesh() const;

  /// What the rigid places add to a patch, whose nodes their own follow.
  struct RigidUnknowns {
    std::vector<mesh::Tie> ties;
    std::vector<Support> supports;
    /// These only fill up the extra nodes, and stay zero.
    std::vector<int> unused;
    /// It has a column for each extra node.
    solvers::DenseMatrix positions;
  };
  RigidUnknowns rigid_unknowns(const mesh::Patch<dim> &patch) const;
  int n_rigid_nodes() const { return RigidPlace<dim>::n_nodes * static_cast<int>(rigid.size()); }

  /// Adds the loads on the boundary, and the body forces on the cells that are not `skipped`, which may be
  /// empty. The global mesh gets them as its fine cells would.
  void add_forces(const Discretization<dim> &discretization, const Selector &select,
                  const std::vector<bool> &skipped, double t, Vector &forces) const;
  /// Shows the force that each Gauss point of the complement's loaded faces stands for, with its cell and its
  /// reference coordinates there.
  using PointVisitor =
      std::function<void(int cell, const mesh::Point<dim> &reference, const mesh::Point<dim> &force)>;
  void visit_surface_forces(const std::vector<bool> &covered, double t, const PointVisitor &visit) const;
  const std::vector<Item> &volume_loads() const { return body_forces; }
  const std::vector<Item> &surface_pressures() const { return pressures; }
  /// The strains alpha T at the Gauss points. They are zero in `skipped` cells, and empty without a
  /// temperature.
  std::vector<Lanes<dim>> thermal_strains(const Discretization<dim> &discretization,
                                          const std::vector<bool> &skipped, double t) const;
  /// The global cells on which a load, a prescribed displacement or the temperature is far from multilinear.
  std::set<int> too_coarse(double t) const;

  std::vector<std::string> notes, warnings;

private:
  /// The area of a place and its centroid. A place without faces has no area, but a centre.
  struct Extent {
    double area;
    mesh::Point<dim> centre;
  };
  enum class Form { support, on_place, pressure, within_body };
  class Pieces;

  Place &find_place(const std::string &name, const input::Entry &use);
  std::vector<Item> read_items(const input::Entry &entry, Form form);
  std::optional<input::Expression> read_field(const input::Entry &entry) const;
  void read_rigid_places(const input::Entry &entry);

  void hold_axis(const input::Parameters &parameters);
  bool is_rigid(const Place *place) const { return std::count(rigid.begin(), rigid.end(), place) > 0; }
  /// The bisections with which loads on a mesh are sampled.
  int bisections(const mesh::Mesh<dim> &mesh) const {
    return &mesh == &specimen.mesh ? specimen.refinements : 0;
  }
  /// Some of the steps' load factors, with the first and the last.
  std::vector<double> sample_steps() const;

  Extent measure_extent(const Place &place, const mesh::Patch<dim> &patch) const;
  void build_rigid_place(const Place &place, const mesh::Patch<dim> &patch);
  void check_places(const mesh::Patch<dim> &patch) const;
  void check_values(const mesh::Patch<dim> &patch);
  void check_mobility(const mesh::Patch<dim> &patch);
  void check_surroundings() const;

  const mesh::Specimen<dim> &specimen;
  input::Entry place_definitions, displacement_entry;
  bool axisymmetric;
  input::Tables load_tables;
  std::map<std::string, Place> named_places;
  std::vector<double> load_factors;
  bool adaptive = false;
  /// It is 1 if there are no cycles.
  double cycle_ratio = 1;
  std::vector<const Place *> rigid;
  std::vector<Item> displacements, tractions, pressures, total_forces, body_forces;
  std::optional<input::Expression> pressure_in_cracks, temperature_rise;
  const Place *measured_place = nullptr;

  std::map<const Place *, Extent> extents;
  std::vector<RigidPlace<dim>> rigid_places;
};

} // namespace glofrac::problems
