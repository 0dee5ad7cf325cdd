#pragma once

#include <glofrac/global/coarse_materials.h>
#include <glofrac/global/global_state.h>

namespace glofrac {

/// The laws of the global elements, and their strain energy. Elements under the patch are *fictitious*: they
/// are linear and carry no loads, so that the coupling can cancel them by a load on their outline.
///
/// The energy is that of undamaged material. CoarseDamage turns any damage into a load.
template <int dim> class GlobalElements final : public StrainEnergy {
public:
  using Strain = material::Strain<dim>;
  using Response = material::Response<dim>;

  GlobalElements(const Model<dim> &model, const GlobalSpace<dim> &space, GlobalState<dim> &state,
                 GlobalMaterial kind);

  /// Makes the elements of these cells the fictitious ones.
  void cover(const std::vector<bool> &cells);
  const std::vector<bool> &covered() const { return covered_cells; }
  bool is_fictitious(int element) const { return covered_cells[space.first_cell_of(element)]; }
  /// Whether all elements are linear now, so that K_G is constant.
  bool is_linear() const { return all_linear; }
  /// The material that an element has unless it is fictitious.
  const material::Material<dim> &material(int element) const { return *own_laws[element]; }

  /// The eigenstrain of each batch at a load factor. It is zero in `skipped` cells, and empty without a
  /// temperature.
  std::vector<Strain> eigenstrains_at(double t, const std::vector<bool> &skipped) const;
  /// The strain that causes stress.
  Strain strain(const Batch<dim> &batch, const Vector &u, const std::vector<Strain> &eigen) const;
  Strain strain(const Batch<dim> &batch) const { return strain(batch, state.u(), eigenstrains); }
  /// The response to a strain with the degradation g. It changes nothing.
  Response response(const Batch<dim> &batch, const Strain &at, const Lanes<dim> &g) const;
  /// The response to the trial displacement, with the damage that the batch carries.
  Response response(const Batch<dim> &batch) const {
    return response(batch, strain(batch), degradation[batch.own]);
  }
  /// The stress of degree 1 that is nearest to that response, at an element's corners.
  Response corner_stress(const GlobalElement<dim> &element) const;

  double evaluate(const Vector &u, Vector &forces) override;
  void add_product(const Vector &x, Vector &result) const override;
  void lay_out(Assembler &assembler) const override;
  void assemble(Assembler &assembler) const override;
  /// The intact stiffness of an element, or else its tangent. Rows go by component, and then by node.
  solvers::DenseMatrix stiffness(const GlobalElement<dim> &element, bool intact) const;

  const GlobalSpace<dim> &space;
  GlobalState<dim> &state;
  CoarseMaterials<dim> materials;
  /// The degradation and the eigenstrain of each batch of this rank. The eigenstrains may be empty.
  std::vector<Lanes<dim>> degradation;
  std::vector<Strain> eigenstrains;
  double time_step = 1;

private:
  void respond(const Batch<dim> &batch, const Strain &at, const Lanes<dim> &g, Response &response,
               material::FullTangent<dim> &tangent, material::StateView<dim> trial) const;

  const Model<dim> &model;
  std::vector<bool> covered_cells;
  /// For each element of any rank, its own laws and those that act now.
  std::vector<const material::Material<dim> *> own_laws, laws;
  std::map<const material::Material<dim> *, material::Material<dim>> linearized;
  /// For each element, the part of its law's mean bulk modulus that it takes at each point instead.
  std::vector<double> pointwise_bulk;
  bool all_linear = true;
  /// The tangents of this rank's batches. They are kept only if Newton's method may need them.
  std::vector<material::FullTangent<dim>> tangents;
};

} // namespace glofrac
