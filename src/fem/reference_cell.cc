#include <glofrac/fem/discretization.h>

#include <Eigen/LU>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>

namespace glofrac {

template <int dim> const ReferenceCell<dim> &ReferenceCell<dim>::get() {
  static const ReferenceCell cell = [] {
    const dealii::FE_Q<dim> element(1);
    const dealii::QGauss<dim> quadrature(2);
    ReferenceCell result;
    for (unsigned int q = 0; q < quadrature.size(); ++q) {
      result.weights[q] = quadrature.weight(q);
      for (unsigned int node = 0; node < element.n_dofs_per_cell(); ++node) {
        result.values(q, node) = element.shape_value(node, quadrature.point(q));
        for (int axis = 0; axis < dim; ++axis)
          result.gradients[axis](q, node) = element.shape_grad(node, quadrature.point(q))[axis];
      }
    }
    for (int axis = 0; axis < dim; ++axis)
      result.transposed_gradients[axis] = result.gradients[axis].transpose();
    result.extrapolation = Eigen::MatrixXd(result.values).inverse();
    return result;
  }();
  return cell;
}

template struct ReferenceCell<2>;
template struct ReferenceCell<3>;

} // namespace glofrac
