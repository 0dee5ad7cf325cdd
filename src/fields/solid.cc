#include <glofrac/fem/rings.h>
#include <glofrac/fields/solid.h>
#include <glofrac/parallel/prefetch.h>

namespace glofrac {

using material::indices_of;
using material::n_components;

/// A large factor pushes the tangents out of the cache, so products ask for them so many bytes in advance.
constexpr int tangents_ahead = 2048;

template <int dim> void Solid<dim>::extend() {
  const std::size_t n = discretization.shapes.size();
  degradation.resize(n, Lanes<dim>::Ones());
  driving_energy.resize(n, Lanes<dim>::Zero());
  tangents.resize(n);
  hoop_tangents.resize(discretization.axisymmetric ? n : 0);
  contacts.resize(contacts.empty() ? 0 : n);
  normals.extend(discretization);
  const auto shuts = [](const auto *law) { return law->elasticity.split->shuts(); };
  closures.resize(std::any_of(discretization.materials.begin(), discretization.materials.end(), shuts) ? n
                                                                                                       : 0);
  const mesh::Mesh<dim> &mesh = discretization.mesh;
  if (n > 0)
    nodal_stiffness = discretization.materials.front()->elasticity.young_modulus() *
                      std::pow(discretization.shapes.front()->weights.sum(), 1 - 2.0 / dim) *
                      (discretization.axisymmetric ? 2 * M_PI * mesh.positions().row(0).maxCoeff() : 1);
  tasks_of_nodes = parallel::deal_by_position(mesh.positions());
  schedule =
      CellSchedule(discretization.n_cells(), tasks_of_nodes, [&](int cell) { return mesh.cells[cell]; });
}

template <int dim> void Solid<dim>::set_phase_field(const Vector &d, const parallel::Layout &nodes) {
  const Table<dim> values = ReferenceCell<dim>::get().values;
  schedule.for_each([&](int cell) {
    degradation[cell] = discretization.materials[cell]->crack->stiffness(
        times<dim>(values, gather<dim>(discretization.mesh.cells[cell], d)));
    if (has_closure())
      closures[cell].open = degradation[cell];
    if (const material::Material<dim> &law = *discretization.materials[cell]; law.faces)
      normals[cell] = law.faces->normal_of(store->trial(cell) + law.first_face_variable);
  });
  normals.unify_where_broken(discretization, degradation, nodes);
  apply_closure();
}

template <int dim> void Solid<dim>::set_contact(int cell, const material::Contact<dim> &contact) {
  contacts.resize(discretization.n_cells());
  contacts[cell] = contact;
}

template <int dim> void Solid<dim>::take_over(const Solid &whole, const std::vector<int> &cells) {
  time_step = whole.time_step;
  cycles = whole.cycles;
  for (int cell = 0; cell < static_cast<int>(cells.size()); ++cell) {
    if (!whole.contacts.empty())
      set_contact(cell, whole.contacts[cells[cell]]);
    if (has_closure())
      closures[cell] = whole.closures[cells[cell]];
  }
}

template <int dim> void Solid<dim>::take_back(const Solid &part, const std::vector<int> &cells) {
  for (std::size_t cell = 0; cell < part.closures.size(); ++cell)
    closures[cells[cell]] = part.closures[cell];
  for (int cell = 0; !part.normals.empty() && cell < static_cast<int>(cells.size()); ++cell)
    if (const material::Material<dim> &law = *discretization.materials[cells[cell]]; law.faces)
      std::copy_n(part.store->trial(cell) + law.first_face_variable, dim + 1,
                  store->trial(cells[cell]) + law.first_face_variable);
}

template <int dim> void Solid<dim>::reset_closure(const Vector &u) {
  // A broken point that is shut sticks, and can wedge itself for good. So it has to shut anew in every step.
  constexpr double broken = 1e-3;
  for (Closure<dim> &closure : closures)
    closure = {closure.open};
  follow_closure(u);
  for (Closure<dim> &closure : closures)
    closure = {closure.open, (closure.open < broken).select(0, closure.fraction)};
}

template <int dim> double Solid<dim>::follow_closure(const Vector &u) {
  if (!has_closure())
    return 0;
  return schedule
      .sum([&](int first, int end) {
        Lanes<dim> change = Lanes<dim>::Zero();
        for (int cell = first; cell < end; ++cell) {
          if (!contacts.empty() && contacts[cell].role == material::Contact<dim>::Role::band)
            continue;
          const material::Elasticity<dim> &elasticity = discretization.materials[cell]->elasticity;
          const auto [fraction, energy] = elasticity.split->shutting(elasticity, strain(cell, u));
          closures[cell].follow(fraction);
          change += discretization.shapes[cell]->weights *
                    (closures[cell].acting() - degradation[cell]).abs() * energy;
        }
        return Eigen::Array<double, 1, 1>(change.sum());
      })
      .value();
}

template <int dim> void Solid<dim>::apply_closure() {
  if (has_closure())
    schedule.for_each([&](int cell) { degradation[cell] = closures[cell].acting(); });
}

template <int dim> [[gnu::flatten]] Voigt<dim> Solid<dim>::plane_strain(int cell, const Vector &u) const {
  return discretization.shapes[cell]->strain(gather_displacement<dim>(discretization.mesh.cells[cell], u));
}

template <int dim>
[[gnu::flatten]] material::Strain<dim>
Solid<dim>::strain(int cell, const Vector &u, const std::vector<material::Strain<dim>> &eigenstrains) const {
  material::Strain<dim> result{plane_strain(cell, u)};
  if (dim == 2 && discretization.axisymmetric)
    result.normal =
        discretization.shapes[cell]->hoop_strain(gather<dim>(discretization.mesh.cells[cell], u, dim));
  if (!eigenstrains.empty())
    result -= eigenstrains[cell];
  return result;
}

template <int dim>
[[gnu::flatten]] void Solid<dim>::add_stress(int cell, const Voigt<dim> &stress, Vector &forces) const {
  const std::array<Lanes<dim>, dim> nodal = discretization.shapes[cell]->forces(stress);
  for (int component = 0; component < dim; ++component)
    scatter<dim>(discretization.mesh.cells[cell], nodal[component], forces, dim, component);
}

template <int dim>
[[gnu::flatten]] void Solid<dim>::add_forces(int cell, const material::Response<dim> &response,
                                             Vector &forces) const {
  add_stress(cell, response.stress, forces);
  if (dim == 2 && discretization.axisymmetric)
    scatter<dim>(discretization.mesh.cells[cell],
                 discretization.shapes[cell]->hoop_forces(response.normal_stress), forces, dim);
}

template <int dim>
std::optional<material::BandFriction<dim>>
Solid<dim>::friction_in(int cell, const material::Strain<dim> &strain, const Lanes<dim> &g) const {
  using Role = typename material::Contact<dim>::Role;
  const material::Material<dim> &law = *discretization.materials[cell];
  const Role role = contacts.empty() ? Role::none : contacts[cell].role;
  if (law.first_friction_variable == 0 || (role == Role::none && !law.faces) ||
      (role != Role::band && g.minCoeff() == 1))
    return std::nullopt;
  typename material::BandFriction<dim>::Normal normal;
  for (int axis = 0; axis < dim; ++axis)
    normal[axis] =
        role == Role::none ? normals[cell][axis] : Lanes<dim>::Constant(contacts[cell].normal[axis]);
  return material::BandFriction<dim>(law.elasticity.mu, normal,
                                     role == Role::band ? Lanes<dim>::Ones() : Lanes<dim>(1 - g), strain,
                                     store->accepted(cell) + law.first_friction_variable);
}

template <int dim> double Solid<dim>::follow_pressure(const Vector &u, double fraction) {
  return schedule
      .sum([&](int first, int end) {
        Lanes<dim> change = Lanes<dim>::Zero();
        for (int cell = first; cell < end; ++cell) {
          const material::Material<dim> &law = *discretization.materials[cell];
          const material::Strain<dim> own = strain(cell, u);
          if (const auto friction = friction_in(cell, own, degradation[cell]))
            change += discretization.shapes[cell]->weights *
                      friction->follow(law.friction, response(cell, own, degradation[cell]), fraction,
                                       store->trial(cell) + law.first_friction_variable);
        }
        return Eigen::Array<double, 1, 1>(change.sum());
      })
      .value();
}

template <int dim>
void Solid<dim>::respond(int cell, const material::Strain<dim> &strain, const Lanes<dim> &g,
                         const material::BulkOutput<dim> &output) const {
  respond_without_friction(cell, strain, g, output);
  const int first = discretization.materials[cell]->first_friction_variable;
  if (first == 0 || store->trial(cell)[first].maxCoeff() == 0)
    return;
  if (const auto friction = friction_in(cell, strain, g))
    friction->add(store->trial(cell) + first, output.response, output.tangent);
}

template <int dim>
void Solid<dim>::respond_without_friction(int cell, const material::Strain<dim> &strain, const Lanes<dim> &g,
                                          const material::BulkOutput<dim> &output) const {
  const material::Material<dim> &law = *discretization.materials[cell];
  using Role = typename material::Contact<dim>::Role;
  const Role role = contacts.empty() ? Role::none : contacts[cell].role;
  if (role == Role::band)
    return contacts[cell].respond_in_band(law.elasticity, strain, output.response, output.tangent,
                                          output.normal_tangent);
  const material::BulkInput<dim> input{law.elasticity,
                                       strain,
                                       g,
                                       discretization.shapes[cell]->fractions,
                                       time_step,
                                       store->accepted(cell) + law.first_bulk_variable};
  if (law.faces)
    return law.faces->respond(*law.bulk, input, normals[cell], output);
  law.bulk->respond(input, output);
  if (role == Role::flank)
    contacts[cell].add(law.elasticity, strain, g, output.response, output.tangent);
}

template <int dim>
material::Response<dim> Solid<dim>::response(int cell, const material::Strain<dim> &strain,
                                             const Lanes<dim> &g) const {
  thread_local std::vector<Lanes<dim>> unused_variables;
  unused_variables.resize(store->n_variables());
  material::Response<dim> result;
  material::Tangent<dim> unused_tangent;
  respond(cell, strain, g, {result, unused_tangent, nullptr, unused_variables.data()});
  return result;
}

template <int dim> material::Response<dim> Solid<dim>::corner_stress(int cell) const {
  material::Response<dim> result = response(cell, strain(cell, store->displacement.trial), degradation[cell]);
  for (Lanes<dim> &component : result.stress)
    component = discretization.shapes[cell]->at_corners(component);
  result.normal_stress = discretization.shapes[cell]->at_corners(result.normal_stress);
  return result;
}

template <int dim>
void Solid<dim>::drive_crack(int cell, const Vector &u, const Lanes<dim> &g, bool remembers,
                             const Lanes<dim> *further_energy) {
  const material::Material<dim> &laws = *discretization.materials[cell];
  const material::CrackLaw<dim> &law = *laws.crack;
  const material::StateView<dim> of_faces = store->trial(cell) + laws.first_face_variable;
  const bool turns = laws.faces && laws.faces->must_turn(driving_energy[cell], degradation[cell], of_faces);
  material::Response<dim> intact;
  if (law.reads_stress || turns)
    intact = response(cell, strain(cell, u), Lanes<dim>::Ones());
  if (turns)
    laws.faces->turn(driving_energy[cell], intact, degradation[cell], of_faces);
  const Lanes<dim> energy = further_energy == nullptr
                                ? driving_energy[cell]
                                : (driving_energy[cell] + *further_energy).max(0).eval();
  law.advance({energy, g, law.reads_stress ? &intact : nullptr, remembers, cycles}, store->accepted(cell),
              store->trial(cell));
}

template <int dim>
[[gnu::flatten]] Eigen::Array2d Solid<dim>::evaluate_cells(int first, int end, const Vector &u,
                                                           Vector &forces) {
  Lanes<dim> potential = Lanes<dim>::Zero();
  Lanes<dim> elastic = Lanes<dim>::Zero();
  material::Response<dim> response;
  for (int cell = first; cell < end; ++cell) {
    discretization.prefetch_after(cell);
    respond(cell, strain(cell, u), degradation[cell],
            {response, tangents[cell], hoop_tangents.empty() ? nullptr : &hoop_tangents[cell],
             store->trial(cell) + discretization.materials[cell]->first_bulk_variable});
    add_forces(cell, response, forces);
    driving_energy[cell] = response.driving_energy;
    potential += discretization.shapes[cell]->weights * response.potential;
    elastic += discretization.shapes[cell]->weights * response.elastic_energy;
  }
  return {potential.sum(), elastic.sum()};
}

template <int dim> double Solid<dim>::evaluate(const Vector &u, Vector &forces) {
  const Eigen::Array2d energies =
      schedule.sum([&](int first, int end) { return evaluate_cells(first, end, u, forces); });
  elastic_energy = energies[1];
  return energies[0];
}

template <int dim> void Solid<dim>::visit(const Vector &u, const Visitor &visitor) const {
  for (int cell = 0; cell < discretization.n_cells(); ++cell)
    visitor(cell, response(cell, strain(cell, u), degradation[cell]));
}

template <int dim> void Solid<dim>::add_product(const Vector &x, Vector &result) const {
  if constexpr (dim == 2)
    if (discretization.axisymmetric)
      return schedule.for_each([&](int cell) {
        const mesh::Cell<dim> &nodes = discretization.mesh.cells[cell];
        const RingField forces =
            ring_product(*discretization.shapes[cell], tangents[cell], hoop_tangents[cell],
                         {gather<dim>(nodes, x, dim, 0), gather<dim>(nodes, x, dim, 1)});
        for (int component = 0; component < dim; ++component)
          scatter<dim>(nodes, forces[component], result, dim, component);
      });
  schedule.for_each([&](int cell) {
    parallel::prefetch(&tangents[cell], 1, tangents_ahead);
    discretization.prefetch_after(cell);
    add_stress(cell, tangents[cell].times(plane_strain(cell, x), discretization.shapes[cell]->fractions),
               result);
  });
}

template <int dim>
[[gnu::flatten]] typename Solid<dim>::CellMatrix
Solid<dim>::stiffness(int cell, const material::Tangent<dim> &tangent) const {
  const CellShape<dim> &shape = *discretization.shapes[cell];
  if constexpr (dim == 2)
    if (discretization.axisymmetric)
      return ring_stiffness(shape, tangent, hoop_tangents[cell]);
  CellMatrix matrix = CellMatrix::Zero();
#pragma GCC unroll 8
  for (int column = 0; column < dim << dim; ++column) {
    // The strain of a unit displacement of one node in one direction.
    const int direction = column >> dim;
    const int node = column % (1 << dim);
    Voigt<dim> unit_strain;
    for (int k = 0; k < n_components<dim>; ++k) {
      const auto [i, j] = indices_of<dim>(k);
      if (i == direction || j == direction)
        unit_strain[k] = shape.gradients[i + j - direction].col(node);
      else
        unit_strain[k].setZero();
    }
    const Voigt<dim> stress = tangent.times(unit_strain, shape.fractions);
    for (int k = 0; k < n_components<dim>; ++k) {
      const auto [i, j] = indices_of<dim>(k);
      matrix.template block<1 << dim, 1>(i << dim, column).array() +=
          times<dim>(shape.integrators[j], stress[k]);
      if (i != j)
        matrix.template block<1 << dim, 1>(j << dim, column).array() +=
            times<dim>(shape.integrators[i], stress[k]);
    }
  }
  return matrix;
}

template <int dim> void Solid<dim>::lay_out(Assembler &assembler) const {
  assembler.lay_out(discretization.n_cells(), dim, [&](int cell) { return discretization.mesh.cells[cell]; });
}

template <int dim>
void Solid<dim>::assemble_without(const std::vector<bool> &cells, Assembler &assembler) const {
  assembler.add_cells<dim>([&](int cell) { return cells.empty() || !cells[cell]; },
                           [&](int cell) { return stiffness(cell, tangents[cell]); });
}

template <int dim> bool Solid<dim>::remember_tangents() {
  assembled.resize(discretization.axisymmetric ? 0 : tangents.size());
  if (!assembled.empty())
    schedule.for_each([&](int cell) { assembled[cell] = {tangents[cell], degradation[cell]}; });
  return !discretization.axisymmetric;
}

/// A split leaves some moduli of a cracked point whole, which would hide the change of the others. So its
/// degradation is compared too.
template <int dim> void Solid<dim>::assemble_changes(Assembler &assembler) {
  constexpr double tolerated_change = 0.25;
  const auto has_changed = [&](int cell) {
    const auto &[tangent, g] = assembled[cell];
    Lanes<dim> change = Lanes<dim>::Zero();
    Lanes<dim> size = Lanes<dim>::Constant(std::numeric_limits<double>::infinity());
    for (int k = 0; k < n_components<dim>; ++k) {
      change = change.max((tangents[cell](k, k) - tangent(k, k)).abs());
      size = size.min(tangents[cell](k, k).max(tangent(k, k)));
    }
    return (change > tolerated_change * size || (degradation[cell] - g).abs() > tolerated_change * g).any();
  };
  assembler.add_cells<dim>(has_changed, [&](int cell) {
    material::Tangent<dim> change = tangents[cell];
    const material::Tangent<dim> &before = assembled[cell].first;
    for (std::size_t k = 0; k < change.entries.size(); ++k)
      change.entries[k] -= before.entries[k];
    change.mean_bulk -= before.mean_bulk;
    assembled[cell] = {tangents[cell], degradation[cell]};
    return stiffness(cell, change);
  });
}

template class Solid<2>;
template class Solid<3>;

} // namespace glofrac
