#pragma once

#include <glofrac/fem/energy_term.h>
#include <glofrac/fields/closure.h>
#include <glofrac/fields/crack_normals.h>
#include <glofrac/fields/state_store.h>
#include <glofrac/material/contact.h>
#include <glofrac/material/friction.h>

namespace glofrac {

/// The mechanical state at the Gauss points of a mesh, and the integrals over it. Operators are applied cell
/// by cell, without a matrix.
template <int dim> class Solid final : public StrainEnergy {
public:
  /// Rows and columns are in the order of displacement_dofs.
  using CellMatrix = Eigen::Matrix<double, dim << dim, dim << dim>;
  using Visitor = std::function<void(int cell, const material::Response<dim> &)>;

  Solid(const Discretization<dim> &discretization, StateStore<dim> &state)
      : discretization(discretization), store(&state) {}

  /// Takes in the cells that the discretization has gained.
  void extend();
  /// All ranks that share these `nodes` must call it.
  void set_phase_field(const Vector &d, const parallel::Layout &nodes = parallel::one_rank());

  const Lanes<dim> &degradation_of(int cell) const { return degradation[cell]; }
  /// The degradation that the cell has while its crack is open.
  const Lanes<dim> &open_degradation_of(int cell) const {
    return has_closure() ? closures[cell].open : degradation[cell];
  }
  const StateStore<dim> &state() const { return *store; }
  /// Lets a copy write its trial variables elsewhere.
  void use_state(StateStore<dim> &state) { store = &state; }

  /// Gives the faces of a cell beside a given crack that crack's normal, unless they have been driven to
  /// their own.
  void align_faces(int cell, const Eigen::Vector3d &normal) {
    const material::Material<dim> &law = *discretization.materials[cell];
    for (const auto variables : {store->trial(cell), store->accepted(cell)})
      law.faces->align(normal, law.crack->critical_energy, variables + law.first_face_variable);
  }
  void set_contact(int cell, const material::Contact<dim> &contact);

  /// Copies the contact, the closure, the time step and the cycles of `cells` from `whole`.
  void take_over(const Solid &whole, const std::vector<int> &cells);
  /// Copies the closure and the normals of all cells of `part` to these `cells`.
  void take_back(const Solid &part, const std::vector<int> &cells);

  /// Whether any split switches the degradation off where a crack is shut. Otherwise the three functions
  /// below do nothing.
  bool has_closure() const { return !closures.empty(); }
  /// Sets the closure of each Gauss point from u alone, whatever it was before. set_phase_field comes next.
  void reset_closure(const Vector &u);
  /// Moves the closure of each Gauss point towards that of u. Returns the change of energy that this causes,
  /// in magnitude.
  double follow_closure(const Vector &u);
  /// Recomputes the degradation from the present closure.
  void apply_closure();

  /// Moves the bounds of friction in the cracks by a fraction of the way to those of u. Returns the energy in
  /// the whole change of the stress.
  double follow_pressure(const Vector &u, double fraction);

  /// Adds the internal forces and returns their potential. Keeps the tangents and the trial variables.
  double evaluate(const Vector &u, Vector &forces) override;
  /// Shows each cell's response, and changes nothing.
  void visit(const Vector &u, const Visitor &visitor) const;
  /// The response of one cell if it had the degradation g. It changes nothing.
  material::Response<dim> response(int cell, const material::Strain<dim> &strain, const Lanes<dim> &g) const;
  /// The stress at the trial displacement, extrapolated from the Gauss points to a cell's corners.
  material::Response<dim> corner_stress(int cell) const;
  void add_forces(int cell, const material::Response<dim> &response, Vector &forces) const;
  /// The strain that causes stress: with the hoop strain of a ring, and less the eigenstrain.
  material::Strain<dim> strain(int cell, const Vector &u) const {
    return strain(cell, u, discretization.eigenstrains);
  }
  material::Strain<dim> strain(int cell, const Vector &u,
                               const std::vector<material::Strain<dim>> &eigenstrains) const;

  void add_product(const Vector &x, Vector &result) const override;
  void lay_out(Assembler &assembler) const override;
  void assemble(Assembler &assembler) const override { assemble_without({}, assembler); }
  bool remember_tangents() override;
  void assemble_changes(Assembler &assembler) override;
  /// Leaves out the marked cells, if any are.
  void assemble_without(const std::vector<bool> &cells, Assembler &assembler) const;

  /// Gives a cell's crack law the state last evaluated, which must be that of u, for its trial variables. `g`
  /// is the degradation that the cell counts as having. Any `further_energy` drives the crack besides that of
  /// the bulk law.
  void drive_crack(int cell, const Vector &u, const Lanes<dim> &g, bool remembers,
                   const Lanes<dim> *further_energy = nullptr);
  /// Calls action(cell) for all cells, each on the thread that evaluates it.
  template <class Action> void for_each_cell(const Action &action) const { schedule.for_each(action); }
  /// Sums what cells(first, end) returns for runs of cells that cover them all, each on that thread too.
  template <class Cells> auto sum_over_cells(const Cells &cells) const { return schedule.sum(cells); }

  const Discretization<dim> &discretization;
  /// The thread that has each node, and with it the cells around it. It is empty if one thread has all.
  std::vector<int> tasks_of_nodes;
  double time_step = 1;
  material::Cycles cycles;

private:
  /// Evaluates a run of cells, and returns their potential and their elastic energy.
  Eigen::Array2d evaluate_cells(int first, int end, const Vector &u, Vector &forces);
  Voigt<dim> plane_strain(int cell, const Vector &u) const;
  void add_stress(int cell, const Voigt<dim> &stress, Vector &forces) const;
  void respond(int cell, const material::Strain<dim> &strain, const Lanes<dim> &g,
               const material::BulkOutput<dim> &output) const;
  void respond_without_friction(int cell, const material::Strain<dim> &strain, const Lanes<dim> &g,
                                const material::BulkOutput<dim> &output) const;
  /// It is empty unless the cell has a crack with friction.
  std::optional<material::BandFriction<dim>> friction_in(int cell, const material::Strain<dim> &strain,
                                                         const Lanes<dim> &g) const;
  CellMatrix stiffness(int cell, const material::Tangent<dim> &tangent) const;

  StateStore<dim> *store;
  CellSchedule schedule;
  std::vector<Lanes<dim>> degradation, driving_energy;
  std::vector<material::Tangent<dim>> tangents;
  /// The tangents and the degradations that a matrix for multigrid has.
  std::vector<std::pair<material::Tangent<dim>, Lanes<dim>>> assembled;
  /// The tangents of the hoop strain. There are none unless the body is axisymmetric.
  std::vector<material::NormalTangent<dim>> hoop_tangents;
  /// The contact and the closure of each cell. Either list is empty if no cell has any.
  std::vector<material::Contact<dim>> contacts;
  std::vector<Closure<dim>> closures;
  /// The normals of the faces, as they were when d was last set. The trial variables may have turned since,
  /// and a displacement stays in equilibrium with these.
  CrackNormals<dim> normals;
};

} // namespace glofrac
