#include <glofrac/analysis/tube.h>
#include <glofrac/mesh/crack_fronts.h>

namespace glofrac {
namespace {

/// The stiffness of a material in the frame of a front. A plane body has no mode III, so any modulus does for
/// that.
template <int dim>
StiffnessTensor stiffness_at(const material::Material<dim> &law, const mesh::FrontPoint &point) {
  Tensor axes;
  axes << point.ahead, point.normal, point.along();
  // Each row gives one component of the strain, in Voigt's notation and in space.
  Eigen::Matrix<double, 2 * dim, 9> to_voigt;
  for (int k = 0; k < 2 * dim; ++k) {
    const auto [i, j] = material::indices_in_space<dim>(k);
    const Tensor product = axes.row(i).transpose() * axes.row(j);
    to_voigt.row(k) = Tensor((i == j ? 0.5 : 1) * (product + product.transpose())).reshaped();
  }
  StiffnessTensor result = to_voigt.transpose() * law.moduli() * to_voigt;
  for (int axis = 0; dim == 2 && axis < 2; ++axis)
    result(2 + 3 * axis, 2 + 3 * axis) = law.elasticity.mu;
  return result;
}

} // namespace

template <int dim>
Tube<dim>::Tube(const SolutionView<dim> &solution, const mesh::Front &front, double room_fraction,
                double largest_radius)
    : front(front), solution(solution), room_fraction(room_fraction), largest_radius(largest_radius) {
  // A cell counts if one of its nodes is within the radius, or hangs on one that is.
  constexpr double margin_in_cells = 2.5;
  double widest = 0;
  for (const mesh::FrontPoint &sample : front.samples)
    widest = std::max(widest, radius_at(sample));

  Eigen::Matrix<double, dim, dim + 1> sums = decltype(sums)::Zero();
  for (const BodyPart<dim> *part : solution.parts()) {
    std::vector<Member> &own = members.emplace_back();
    if (part != &solution.fine && !parallel::is_root())
      continue;
    const Eigen::AlignedBox3d box = front.bounds();
    for (const int cell :
         part->cells_near(box.center().head<dim>(), box.sizes().maxCoeff() / 2 + 2 * widest)) {
      const mesh::Cell<dim> &nodes = part->mesh.cells[cell];
      const mesh::Space centre = mesh::in_space(part->mesh.centre(nodes));
      const double margin = (part == &solution.fine ? margin_in_cells : 1) * part->mesh.size(nodes);
      if (box.exteriorDistance(centre) > widest + margin)
        continue;
      const mesh::FrontPoint beside = front.beside(centre);
      if (distance(centre, beside) > radius_at(beside) + margin)
        continue;
      own.push_back({cell, beside.arc});
      if (distance(centre, beside) > radius_at(beside))
        continue;
      const auto gradients = mesh::shape_gradients<dim>(mesh::Point<dim>::Constant(0.5));
      const Eigen::Matrix<double, dim, dim> jacobian = part->mesh.corners(nodes) * gradients;
      const Eigen::Matrix<double, dim, 1 << dim> u =
          part->displacement.reshaped(dim, Eigen::AutoSize)(Eigen::indexing::all, nodes);
      if (part != &solution.fine || solution.fine.patch.part_of(cell) == nullptr) {
        sums.template leftCols<dim>() += jacobian.determinant() * u * gradients * jacobian.inverse();
        sums(0, dim) += jacobian.determinant();
      }
    }
  }
  parallel::sum(sums.data(), sums.size());
  // Neither a ring nor half of a mirrored body can turn freely.
  if (!solution.model.loading.places.axisymmetric && !front.is_on_surface && sums(0, dim) > 0)
    rotation.topLeftCorner<dim, dim>() =
        (sums.template leftCols<dim>() - sums.template leftCols<dim>().transpose()) / (2 * sums(0, dim));
}

template <int dim> const TipMedium<dim> &Tube<dim>::medium_at(double arc) const {
  const Model<dim> &model = solution.model;
  const bool is_uniform = model.materials.regions().empty() && !model.materials.varies() &&
                          !model.loading.eigenstrains.exist() &&
                          (dim == 2 || media.empty() || !media.begin()->second.fields.is_anisotropic());
  const std::size_t sample = is_uniform && !media.empty() ? media.begin()->first : sample_at(arc);
  auto found = media.find(sample);
  if (found == media.end())
    found = media.emplace(sample, find_medium(front.samples[sample])).first;
  return found->second;
}

template <int dim> TipMedium<dim> Tube<dim>::find_medium(const mesh::FrontPoint &point) const {
  const Model<dim> &model = solution.model;
  const mesh::GlobalMesh<dim> &global = model.specimen.mesh;
  int home = global.locate(point.position.head<dim>());
  for (std::size_t k = 0; home < 0 && k < front.samples.size(); ++k)
    home = global.locate(front.samples[k].position.template head<dim>());
  home = std::max(home, 0);
  const double radius = radius_at(point);
  const auto position_at = [&](double ahead, double above) -> mesh::Point<dim> {
    const mesh::Point<dim> position =
        (point.position + radius * (ahead * point.ahead + above * point.normal)).head<dim>();
    return global.locate(position, home) < 0 ? point.position.head<dim>() : position;
  };
  const auto material_at = [&](double ahead, double above) {
    const mesh::Point<dim> position = position_at(ahead, above);
    const int cell = global.locate(position, home);
    return &model.material_at(position, cell < 0 ? home : cell);
  };
  const auto differ = [](const auto *a, const auto *b) {
    return a != b && !a->stiffness().isApprox(b->stiffness(), 0.02);
  };

  // A crack lies on an interface if the materials differ just above and below it, both behind and ahead of
  // its front.
  constexpr double near = 0.1;
  constexpr double nearer = 0.005;
  std::array materials = {material_at(-near, nearer), material_at(-near, -nearer)};
  if (!differ(materials[0], materials[1]) || !differ(material_at(near, nearer), material_at(near, -nearer)))
    materials.fill(material_at(-nearer, 0));

  TipMedium<dim> medium{materials,
                        {Tensor::Zero(), Tensor::Zero()},
                        {materials[0]->elasticity, materials[1]->elasticity,
                         front.flaw < 0 ? radius : model.specimen.fronts().flaws[front.flaw].width()}};
  if (!medium.is_interface() && !materials[0]->is_isotropic())
    medium.fields = SingularFields(stiffness_at(*materials[0], point));
  const Eigenstrains<dim> &eigenstrains = model.loading.eigenstrains;
  for (int side = 0; side < 2; ++side) {
    const material::Strain<dim> strain = eigenstrains.of(*materials[side], [&](std::size_t k) {
      return Lanes<dim>::Constant(eigenstrains.sources[k](position_at(-nearer, 0), solution.t));
    });
    medium.eigenstrains[side] = tensor_at<dim>(strain.voigt, strain.normal, 0, 0.5);
  }
  return medium;
}

template class Tube<2>;
template class Tube<3>;

} // namespace glofrac
