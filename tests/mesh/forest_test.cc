#include "support.h"

#include <glofrac/adaptivity/coarsest_forest.h>
#include <glofrac/case/case.h>
#include <glofrac/fields/state_store.h>
#include <glofrac/input/parameters.h>

#include <random>

namespace glofrac::tests {
namespace {

/// A unit square or cube with a slit, whose left two thirds are covered by trees that are split at random.
template <int dim> class RandomForests {
public:
  explicit RandomForests(const Settings &settings = {}) : model(read(settings)), domain(parameters) {}

  mesh::Forest<dim> next(int splits) {
    const mesh::GlobalMesh<dim> &global = model.specimen.mesh;
    std::vector<bool> covered;
    for (const mesh::Cell<dim> &cell : global.cells)
      covered.push_back(global.centre(cell).x() < 0.75);
    mesh::Forest<dim> forest = CoarsestForest<dim>(model, domain).over(covered);
    for (int split = 0; split < splits; ++split) {
      mesh::CellKey key = forest.root(static_cast<int>(random() % covered.size()));
      for (auto depth = random() % 3; depth > 0; --depth)
        key = forest.child(key, static_cast<int>(random() % (1 << dim)));
      forest.split(key);
    }
    return forest;
  }

  input::Parameters parameters;
  const Model<dim> model;

private:
  const input::Parameters &read(const Settings &settings) {
    declare_case(parameters);
    parameters.read(small_notch());
    const Settings plane = {"Geometry/Cells=4, 4", "Geometry/Refinements=3"};
    const Settings solid = {"Dimension=3", "Geometry/Cells=4, 2, 2", "Geometry/Size=1, 1, 1"};
    for (const std::string &setting : plane + (dim == 3 ? solid : Settings()) + settings)
      parameters.assign(setting);
    return parameters;
  }

  const LocalDomainSettings domain;
  std::mt19937 random{21};
};

/// The area of a face that is parallel to the axes.
template <int dim> double area_of_face(const mesh::Mesh<dim> &mesh, const mesh::Face<dim> &face) {
  const mesh::Point<dim> extent = (mesh.nodes[face.back()] - mesh.nodes[face.front()]).cwiseAbs();
  return (extent.array() > 1e-12).select(extent, 1).prod();
}

template <int dim> void expect_sound_patches() {
  using Face = mesh::OpenFace<dim>;
  RandomForests<dim> forests;
  for (int trial = 0; trial < 10; ++trial) {
    const mesh::Patch<dim> patch(forests.model.specimen, forests.next(10 * trial));
    const mesh::Mesh<dim> &mesh = patch.mesh();
    std::map<int, double> areas;
    std::vector<int> sides(mesh.nodes.size());
    for (const Face &face : patch.open_faces()) {
      areas[face.slit >= 0 ? -1 : face.kind] += area_of_face<dim>(mesh, face.nodes);
      for (const int node : face.nodes)
        if (face.slit >= 0 && mesh.nodes[node].x() < 0.5 - 1e-9)
          sides[node] |= face.left_lip ? 1 : 2;
    }
    EXPECT_NEAR(areas[-1], 1, 1e-12);
    EXPECT_NEAR(areas[Face::interface], 1, 1e-12);
    EXPECT_NEAR(areas[Face::boundary], 1 + 1.5 * (dim - 1), 1e-12);
    EXPECT_NEAR(areas[Face::coarser_beyond], areas[Face::finer_beyond], 1e-12);
    EXPECT_EQ(std::count(sides.begin(), sides.end(), 3), 0);

    std::vector<bool> waits(mesh.nodes.size());
    for (const mesh::Tie &tie : patch.hanging_nodes())
      waits[tie.node] = true;
    for (const mesh::Tie &tie : patch.hanging_nodes()) {
      mesh::Point<dim> position = mesh::Point<dim>::Zero();
      for (const auto &[master, weight] : tie.masters) {
        position += weight * mesh.nodes[master];
        EXPECT_FALSE(waits[master]);
        EXPECT_NE(sides[master] | sides[tie.node], 3);
      }
      waits[tie.node] = false;
      EXPECT_LT((position - mesh.nodes[tie.node]).norm(), 1e-12);
    }
  }
}

TEST(Forest, RandomPatchesAreClosedButAtTheirSlits) {
  expect_sound_patches<2>();
  expect_sound_patches<3>();
}

template <int dim> void expect_exact_transfer() {
  RandomForests<dim> forests;
  const auto field = [](const mesh::Point<dim> &point) {
    return 0.3 + point.x() * point.y() - point[dim - 1];
  };
  mesh::Patch<dim> patch(forests.model.specimen, forests.next(30));
  Discretization<dim> cells(patch.mesh());
  StateStore<dim> state(patch.mesh(), forests.model.materials.state());
  const auto take_in_cells = [&] {
    cells.clear();
    cells.extend([&](int cell) { return &forests.model.material_of(patch, cell); });
    state.clear();
    state.extend();
  };
  const auto integral = [&] {
    double sum = 0;
    for (int cell = 0; cell < cells.n_cells(); ++cell)
      sum += (cells.shapes[cell]->weights * state.trial(cell)[0]).sum();
    return sum;
  };
  take_in_cells();
  for (int node = 0; node < patch.mesh().n_nodes(); ++node)
    state.iterate[node] = field(patch.mesh().nodes[node]);
  for (int cell = 0; cell < cells.n_cells(); ++cell)
    state.trial(cell)[0] = Lanes<dim>::LinSpaced(cell % 5, cell % 7);
  const double expected = integral();

  for (const int splits : {5, 60, 0, 20}) {
    const mesh::Forest<dim> before = patch.forest();
    const parallel::Records records = state.pack(patch);
    patch.adapt(forests.next(splits));
    take_in_cells();
    state.unpack(records, before, patch, cells, {});
    for (int node = 0; node < patch.mesh().n_nodes(); ++node)
      ASSERT_NEAR(state.iterate[node], field(patch.mesh().nodes[node]), 1e-12);
    EXPECT_NEAR(integral(), expected, 1e-10);
  }
}

TEST(Forest, ATransferKeepsMultilinearFieldsAndTheIntegralsOfVariables) {
  expect_exact_transfer<2>();
  expect_exact_transfer<3>();
}

TEST(Forest, ComesBackFromItsListAndRefusesAnother) {
  RandomForests<2> forests;
  const mesh::Forest<2> forest = forests.next(40);
  mesh::Forest<2> copy(forest.levels(), forest.covered());
  EXPECT_FALSE(copy == forest);
  EXPECT_TRUE(copy.restore(forest.save()));
  EXPECT_TRUE(copy == forest);
  for (const double nonsense : {-4.0, -17.0, 1e300, 3.0, std::nan("")})
    EXPECT_FALSE(copy.restore({nonsense})) << nonsense;
}

TEST(Forest, CellsAreFinestWhereAFlawOrAMaterialCutsThem) {
  for (const Settings &settings :
       {Settings{"Geometry/Slits=0, 0.4, 0.6, 0.55"},
        Settings{"Geometry/Slits=", "Geometry/Cracks=0.1, 0.3, 0.6, 0.5"},
        Settings{"Geometry/Holes=0.37, 0.07, 0.04"},
        Settings{"Geometry/Regions=hard: x + y < 0.7", "Material/Lame mu=80; hard: 160"}}) {
    RandomForests<2> forests(settings);
    const mesh::Forest<2> forest = forests.next(0);
    const mesh::Patch<2> graded(forests.model.specimen, forest);
    const mesh::Patch<2> uniform(forests.model.specimen, forest.levels(), forest.covered());
    const auto stiffness = [&](const mesh::Patch<2> &patch) {
      Discretization<2> cells(patch.mesh());
      cells.extend([&](int cell) { return &forests.model.material_of(patch, cell); });
      double sum = 0;
      for (int cell = 0; cell < cells.n_cells(); ++cell)
        sum += cells.shapes[cell]->weights.sum() * cells.materials[cell]->elasticity.mu;
      return sum;
    };
    EXPECT_LT(graded.mesh().n_cells(), uniform.mesh().n_cells()) << settings.back();
    EXPECT_EQ(graded.band().size(), uniform.band().size()) << settings.back();
    EXPECT_NEAR(stiffness(graded), stiffness(uniform), 1e-10) << settings.back();
  }
}

} // namespace
} // namespace glofrac::tests
