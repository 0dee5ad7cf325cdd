#include "support.h"

#include <glofrac/material/catalogue.h>
#include <glofrac/material/principal_axes.h>
#include <glofrac/mesh/specimen.h>

#include <Eigen/Geometry>
#include <fmt/format.h>

#include <deque>
#include <random>

namespace glofrac::tests {
namespace {

using material::Lanes;
using material::Voigt;

/// The material that some assignments give, with the plain AT2 unless they choose another model.
template <int dim> const material::Material<dim> &material_with(const Settings &settings) {
  static std::deque<material::Catalogue<dim>> catalogues;
  input::Parameters parameters;
  mesh::declare_geometry(parameters);
  material::declare_material(parameters);
  for (const std::string &setting :
       Settings{"Fracture/Formulation=plain", "Fracture/Toughness=1", "Fracture/Length scale=1"} + settings)
    parameters.assign(setting);
  return catalogues.emplace_back(parameters, std::vector<std::string>()).at({{}, {}, 0.25});
}

template <int dim> const Lanes<dim> equal_weights = Lanes<dim>::Constant(1.0 / (1 << dim));

template <int dim>
void respond(const material::Elasticity<dim> &law, const Voigt<dim> &strain, const Lanes<dim> &g,
             material::Response<dim> &response, material::Tangent<dim> &tangent) {
  law.respond({strain}, g, equal_weights<dim>, response, tangent);
}

template <int dim> Voigt<dim> random_strain(std::mt19937 &generator, double size) {
  std::uniform_real_distribution<double> uniform(-size, size);
  Voigt<dim> strain;
  for (Lanes<dim> &component : strain)
    for (double &value : component)
      value = uniform(generator);
  return strain;
}

/// Checks that the stress derives from the potential, and the tangent from the stress, along a direction.
template <int dim, class Law>
void expect_derivatives(const Law &respond, const Voigt<dim> &strain, const Voigt<dim> &direction,
                        double tolerance) {
  const Lanes<dim> weights = Lanes<dim>::Constant(1.0 / (1 << dim));
  const double h = 1e-6;
  std::array<material::Response<dim>, 3> responses;
  std::array<material::Tangent<dim>, 3> tangents;
  for (int side = 0; side < 3; ++side) {
    Voigt<dim> moved = strain;
    for (std::size_t k = 0; k < moved.size(); ++k)
      moved[k] += (side - 1) * h * direction[k];
    respond(moved, responses[side], tangents[side]);
  }
  const Voigt<dim> predicted = tangents[1].times(direction, weights);
  const double scale = std::sqrt(material::work<dim>(predicted, predicted).maxCoeff());
  for (std::size_t k = 0; k < strain.size(); ++k)
    EXPECT_LE(((responses[2].stress[k] - responses[0].stress[k]) / (2 * h) - predicted[k]).abs().maxCoeff(),
              tolerance * scale);
  EXPECT_NEAR((responses[2].potential - responses[0].potential).sum() / (2 * h),
              material::work<dim>(responses[1].stress, direction).sum(),
              tolerance * material::work<dim>(predicted, direction).sum());
}

template <int dim> std::vector<material::Elasticity<dim>> all_elasticities() {
  std::vector<material::Elasticity<dim>> laws;
  for (const std::string split : {"spectral", "volumetric-deviatoric", "none"})
    for (int variant = 0; variant < (dim == 2 ? 3 : 2); ++variant) {
      material::Elasticity<dim> &law = laws.emplace_back(
          material_with<dim>({"Material/Lame lambda=121.15", "Material/Lame mu=80.77",
                              "Fracture/Split=" + split,
                              variant == 2 ? "Material/Plane=stress" : "Material/Plane=strain"})
              .elasticity);
      if (variant > 0)
        law.set_fibers(0.5, 50, 20);
    }
  return laws;
}

template <int dim> void check_random_strains() {
  std::mt19937 generator(1);
  const Lanes<dim> g = Lanes<dim>::LinSpaced(0.01, 0.9);
  for (const auto &law : all_elasticities<dim>())
    for (const double size : {1e-12, 1e-6, 1.0})
      for (int trial = 0; trial < 5; ++trial) {
        const Voigt<dim> strain = random_strain<dim>(generator, size);
        expect_derivatives<dim>(
            [&](const auto &e, auto &response, auto &tangent) { respond<dim>(law, e, g, response, tangent); },
            strain, random_strain<dim>(generator, size), 1e-6);
        // The driving energy is the derivative of the energy by g.
        std::array<material::Response<dim>, 3> at;
        material::Tangent<dim> tangent;
        for (int side = 0; side < 3; ++side)
          respond<dim>(law, strain, g + (side - 1) * 1e-6, at[side], tangent);
        EXPECT_LE(((at[2].potential - at[0].potential) / 2e-6 - at[1].driving_energy).abs().maxCoeff(),
                  1e-4 * size * size);
      }
}

/// Equal principal stresses are where the roots of the cubic are hardest to tell apart.
TEST(Stress, TheLargestPrincipalOneIsFoundInAnyAxes) {
  std::mt19937 generator(7);
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto draw = [&] { return Eigen::Vector3d::NullaryExpr([&] { return uniform(generator); }).eval(); };
  for (int trial = 0; trial < 300; ++trial) {
    Eigen::Vector3d principal = draw();
    const bool has_equal_ones = trial % 3 == 0;
    principal[1] = principal[has_equal_ones ? 0 : 1];
    const Eigen::Matrix3d axes = Eigen::AngleAxisd(trial, draw().normalized()).toRotationMatrix();
    const Eigen::Matrix3d stress = axes * principal.asDiagonal() * axes.transpose();
    material::Response<3> response;
    for (int k = 0; k < 6; ++k) {
      const auto [i, j] = material::indices_of<3>(k);
      response.stress[k].setConstant(stress(i, j));
    }
    EXPECT_NEAR(material::largest_principal(response)[0], principal.maxCoeff(),
                has_equal_ones ? 1e-7 : 1e-12);
  }
}

TEST(Elasticity, StressAndTangentMatchDifferences) {
  check_random_strains<2>();
  check_random_strains<3>();
}

template <int dim> void check_faces(const Settings &settings) {
  const material::Material<dim> &law = material_with<dim>(
      Settings{"Fracture/Formulation=corrected", "Material/Young modulus=200", "Material/Poisson ratio=0.3"} +
      settings);
  std::mt19937 generator(2);
  // These span sound, breaking and broken points.
  const Lanes<dim> g = Lanes<dim>::LinSpaced(-7, -0.1).exp();
  std::vector<Lanes<dim>> accepted(20, Lanes<dim>::Zero());
  std::vector<Lanes<dim>> trial = accepted;
  for (int round = 0; round < 10; ++round) {
    const auto normal = material::Faces<dim>::normal_of(random_strain<dim>(generator, 1).data());
    const auto respond_at = [&](const Lanes<dim> &degradation) {
      return [&](const Voigt<dim> &strain, material::Response<dim> &response,
                 material::Tangent<dim> &tangent) {
        law.faces->respond(*law.bulk,
                           {law.elasticity, {strain}, degradation, equal_weights<dim>, 1, accepted.data()},
                           normal, {response, tangent, nullptr, trial.data()});
      };
    };
    expect_derivatives<dim>(respond_at(g), random_strain<dim>(generator, 1), random_strain<dim>(generator, 1),
                            1e-5);

    // A broken point that opens and slides carries nothing. Pressed shut, it carries E times that strain.
    const auto slip = material::Faces<dim>::normal_of(random_strain<dim>(generator, 1).data());
    Lanes<dim> across = Lanes<dim>::Zero();
    for (int axis = 0; axis < dim; ++axis)
      across += slip[axis] * normal[axis];
    const Lanes<dim> broken = Lanes<dim>::Constant(1e-10);
    for (const double opening : {1e-4, -1e-4}) {
      const auto jump = [&](int axis) {
        return Lanes<dim>(1e-4 * (slip[axis] - across * normal[axis]) + opening * normal[axis]);
      };
      Voigt<dim> strain;
      for (int k = 0; k < material::n_components<dim>; ++k) {
        const auto [i, j] = material::indices_of<dim>(k);
        strain[k] = (i == j ? 0.5 : 1) * (jump(i) * normal[j] + jump(j) * normal[i]);
      }
      material::Response<dim> response;
      material::Tangent<dim> tangent;
      respond_at(broken)(strain, response, tangent);
      for (int k = 0; k < material::n_components<dim>; ++k) {
        const auto [i, j] = material::indices_of<dim>(k);
        EXPECT_LT(
            (response.stress[k] - 200 * std::min(opening, 0.0) * normal[i] * normal[j]).abs().maxCoeff(),
            1e-9);
      }
    }
  }
}

TEST(Faces, DeriveFromAnEnergyAndLeaveOnlyContactOnceBroken) {
  for (const std::string split : {"directional", "spectral", "volumetric-deviatoric", "none"}) {
    SCOPED_TRACE(split);
    check_faces<2>({"Fracture/Split=" + split});
    check_faces<2>({"Fracture/Split=" + split, "Material/Plane=stress"});
    check_faces<3>({"Fracture/Split=" + split});
  }
  check_faces<2>({"Material/Yield stress=20", "Material/Hardening modulus=10"});
  check_faces<2>({"Material/Yield stress=20", "Material/Hardening modulus=10", "Material/Plane=stress"});
  check_faces<2>({"Material/Orthotropic=900, 200, 250, 0, 0, 0, 80, 70, 50", "Material/Fiber angle=25"});
  check_faces<3>({"Material/Yield stress=20", "Material/Hardening modulus=10"});
}

TEST(Elasticity, PrincipalAxesRebuildTheStrainHoweverCloseItsValuesAre) {
  std::mt19937 generator(5);
  std::normal_distribution<double> normal;
  const auto random = [&] { return normal(generator); };
  for (int trial = 0; trial < 2000; ++trial) {
    const Eigen::Matrix3d turn =
        trial % 7 == 0
            ? Eigen::Matrix3d::Identity()
            : Eigen::Quaterniond(Eigen::Vector4d::NullaryExpr(random).normalized()).toRotationMatrix();
    Eigen::Vector3d values = Eigen::Vector3d::Constant(random());
    values[trial % 3] += std::pow(10, -(trial % 19)) * random();
    values[(trial + 1) % 3] += std::pow(10, -(trial % 20)) * random();
    const Eigen::Matrix3d tensor = turn * values.asDiagonal() * turn.transpose();
    Voigt<3> strain;
    for (int k = 0; k < 6; ++k)
      strain[k].setConstant((k < 3 ? 1 : 2) *
                            tensor(material::indices_of<3>(k)[0], material::indices_of<3>(k)[1]));

    const material::PrincipalAxes<3> axes = material::principal_axes(strain);
    std::sort(values.begin(), values.end(), std::greater());
    for (int a = 0; a < 3; ++a)
      ASSERT_NEAR(axes.strains[a][0], values[a], 1e-14 * values.norm()) << trial;
    for (int k = 0; k < 6; ++k) {
      double sum = 0;
      for (int a = 0; a < 3; ++a)
        sum += axes.strains[a][0] * axes.dyads[a][k][0];
      ASSERT_NEAR((k < 3 ? 1 : 2) * sum, strain[k][0], 1e-14 * values.norm()) << trial;
    }
  }
}

template <int dim> void check_special_strains() {
  std::mt19937 generator(2);
  const Lanes<dim> one = Lanes<dim>::Ones();
  // xx, yy, zz and the engineering shear xy.
  const std::vector<std::array<double, 4>> shapes = {{0, 0, 0, 0}, {1, 1, 1, 0},   {-1, -1, -1, 0},
                                                     {1, 1, 2, 0}, {-1, -1, 3, 0}, {0, 0, 0, 1}};
  for (const auto &law : all_elasticities<dim>())
    for (const auto &shape : shapes)
      for (const double size : {1e-12, 1e-4, 1.0}) {
        Eigen::VectorXd values = Eigen::VectorXd::Zero(material::n_components<dim>);
        for (int k = 0; k <= dim; ++k)
          values[k] = size * shape[k < dim ? k : 3];
        Voigt<dim> strain;
        for (int k = 0; k < values.size(); ++k)
          strain[k].setConstant(values[k]);
        material::Response<dim> intact;
        material::Response<dim> broken;
        material::Tangent<dim> tangent;
        respond<dim>(law, strain, one, intact, tangent);
        const double lambda =
            law.plane_stress ? 2 * law.lambda * law.mu / (law.lambda + 2 * law.mu) : law.lambda;
        const double whole = (lambda * std::pow(values.head(dim).sum(), 2) +
                              law.mu * (values.squaredNorm() + values.head(dim).squaredNorm()) +
                              values.dot(law.fibers * values)) /
                             2;
        EXPECT_NEAR(intact.potential[0], whole, 1e-12 * whole + 1e-280);
        respond<dim>(law, strain, 1e-15 * one, broken, tangent);
        for (const auto &entry : tangent.entries)
          EXPECT_TRUE(entry.allFinite());
        if (!law.plane_stress) {
          EXPECT_NEAR(broken.potential[0] + intact.driving_energy[0], whole, 1e-12 * whole + 1e-280);
        }
        // With a zero trace or principal strain the energy has a kink; elsewhere repeated ones do no harm.
        if (shape[0] != 0)
          expect_derivatives<dim>(
              [&](const auto &e, auto &r, auto &t) { respond<dim>(law, e, 0.3 * one, r, t); }, strain,
              random_strain<dim>(generator, size), 1e-5);
      }
}

TEST(Elasticity, SplitsAreFiniteAndSumToTheWholeAtDegenerateStrains) {
  check_special_strains<2>();
  check_special_strains<3>();
}

TEST(Elasticity, SplitsMatchTheirFormulas) {
  const Voigt<2> strain = {Lanes<2>::Constant(3), Lanes<2>::Constant(-1), Lanes<2>::Zero()};
  material::Response<2> response;
  material::Tangent<2> tangent;
  const Settings moduli = {"Material/Lame lambda=5", "Material/Lame mu=7"};
  material::Elasticity<2> law = material_with<2>(moduli).elasticity;
  respond<2>(law, strain, Lanes<2>::Ones(), response, tangent);
  EXPECT_DOUBLE_EQ(response.driving_energy[0], 5.0 / 2 * 4 + 7 * 9);
  law.set_fibers(M_PI / 2, 11, 13);
  respond<2>(law, strain, Lanes<2>::Ones(), response, tangent);
  EXPECT_DOUBLE_EQ(response.driving_energy[0], 73 + 11.0 / 2 + 2 * 13);
  law = material_with<2>(moduli + Settings{"Fracture/Split=volumetric-deviatoric"}).elasticity;
  respond<2>(law, {-strain[0], -strain[1], strain[2]}, Lanes<2>::Ones(), response, tangent);
  EXPECT_NEAR(response.driving_energy[0], 7 * (10 - 4.0 / 3), 1e-12);
}

const Settings aluminium = {"Material/Lame lambda=53473", "Material/Lame mu=27280",
                            "Material/Yield stress=345"};
const Settings saturating = {"Material/Saturation stress=500", "Material/Saturation exponent=17"};

template <int dim> void check_plastic_tangent() {
  std::mt19937 generator(3);
  const Lanes<dim> g = Lanes<dim>::LinSpaced(0.1, 1);
  const Settings linear = {"Material/Hardening modulus=250"};
  for (const Settings &hardening :
       {linear, saturating, linear + saturating + Settings{"Material/Plastic viscosity=90"}})
    for (int trial = 0; trial < 10; ++trial) {
      const material::Material<dim> &law = material_with<dim>(aluminium + hardening);
      std::vector<Lanes<dim>> old_state(1 + material::n_components<dim>, Lanes<dim>::Zero());
      auto state = old_state;
      const auto flow = [&](const Voigt<dim> &strain, auto &response, auto &tangent) {
        law.bulk->respond({law.elasticity, {strain}, g, equal_weights<dim>, 0.01, old_state.data()},
                          {response, tangent, nullptr, state.data()});
      };
      material::Response<dim> response;
      material::Tangent<dim> tangent;
      flow(random_strain<dim>(generator, 0.02), response, tangent);
      old_state = state;
      expect_derivatives<dim>(flow, random_strain<dim>(generator, 0.02), random_strain<dim>(generator, 0.02),
                              1e-5);
      EXPECT_GT((state[0] - old_state[0]).maxCoeff(), 0);
    }
}

TEST(Plasticity, StressAndTangentMatchDifferences) {
  check_plastic_tangent<2>();
  check_plastic_tangent<3>();
}

TEST(Plasticity, AFailedReturnGivesNoNumber) {
  const material::Material<2> &law = material_with<2>(aluminium + saturating);
  const std::vector<Lanes<2>> old_state(4, Lanes<2>::Zero());
  auto state = old_state;
  material::Response<2> response;
  material::Tangent<2> tangent;
  const Lanes<2> huge = Lanes<2>::Constant(1e300);
  law.bulk->respond(
      {law.elasticity, {{huge, -huge, huge}}, Lanes<2>::Ones(), equal_weights<2>, 1, old_state.data()},
      {response, tangent, nullptr, state.data()});
  EXPECT_TRUE(state[0].isNaN().all());
}

TEST(Lame, AnyTwoConstantsGiveTheSameMaterial) {
  const std::array<double, 5> values = {3, 2, 5.2, 0.3, 3 + 4.0 / 3};
  for (std::size_t i = 0; i < values.size(); ++i)
    for (std::size_t j = 0; j < i; ++j) {
      std::array<input::Entry, 5> given;
      for (const std::size_t k : {i, j})
        given[k] = input::Entry("", "", fmt::format("{}", values[k]));
      const auto [lambda, mu] = material::lame_constants(given);
      EXPECT_NEAR(lambda, 3, 1e-12);
      EXPECT_NEAR(mu, 2, 1e-12);
    }
}

} // namespace
} // namespace glofrac::tests
