#include <glofrac/analysis/postprocessor.h>
#include <glofrac/input/limits.h>
#include <glofrac/input/text.h>

#include <regex>

namespace glofrac {
namespace {

/// A point of the body, at which fields are read.
template <int dim> class Station {
public:
  Station(const mesh::Specimen<dim> &specimen, input::Entry item, const std::vector<input::Entry> &numbers,
          int first)
      : item(std::move(item)) {
    for (int axis = 0; axis < dim; ++axis)
      position[axis] = numbers[first + axis].number();
    const auto swallows = [&](const mesh::Hole &hole) {
      return hole.distance(position) < -1e-6 * hole.radius;
    };
    const mesh::GlobalMesh<dim> &mesh = specimen.mesh;
    if (specimen.holes.any_near(position, 0, swallows))
      refuse();
    global_cell = mesh.locate(position);
    if (global_cell >= 0)
      return;
    if (mesh.surroundings.exist())
      outer_weights = mesh.surroundings.weights_at(mesh, position);
    const bool is_in_zone = outer_weights.empty() || !mesh.cells_at(outer_weights.front().first).empty();
    global_cell = is_in_zone ? mesh.locate_nearly(position) : -1;
    if (global_cell >= 0) {
      outer_weights.clear();
      return;
    }
    if (!mesh.surroundings.exist())
      refuse();
    if (outer_weights.empty())
      this->item.fail(fmt::format(
          R"(has "{}", whose point ({:g}) is no node of the deck, and in no solid of first order.)",
          this->item.text(), fmt::join(position, ", ")));
    for (const auto &[node, weight] : outer_weights)
      mesh.surroundings.require_displacement(node, this->item);
  }

  /// The displacement and then the stress, as their means over the cells that touch the point. Those are fine
  /// ones if there are any.
  std::vector<double> read(const SolutionView<dim> &solution, int first, int count) const {
    for (const BodyPart<dim> *part : solution.parts())
      if (auto sums = part->sums_at(position); sums[3 * dim] > 0) {
        sums /= double{sums[3 * dim]};
        return {sums.begin() + first, sums.begin() + first + count};
      }
    refuse();
  }

  std::vector<double> displacement(const SolutionView<dim> &solution) const {
    if (!outer_weights.empty()) {
      mesh::Point<dim> sum = mesh::Point<dim>::Zero();
      for (const auto &[node, weight] : outer_weights)
        sum += weight * solution.coarse->displacement.template segment<dim>(dim * node);
      return {sum.begin(), sum.end()};
    }
    return read(solution, 0, dim);
  }

  /// The stress, extrapolated from the Gauss points. In 2D, the component out of the plane comes last.
  std::vector<double> stress(const SolutionView<dim> &solution) const { return read(solution, dim, 2 * dim); }

  mesh::Point<dim> position;
  /// It is -1 outside a zone.
  int global_cell = -1;
  /// Outside a zone, the displacement is this sum over global nodes.
  std::vector<std::pair<int, double>> outer_weights;

private:
  [[noreturn]] void refuse() const {
    item.fail(fmt::format(R"(has "{}", whose point ({:g}) lies outside the body. Move it into the material.)",
                          item.text(), fmt::join(position, ", ")));
  }

  input::Entry item;
};

/// The force that the supports of a place exert on the body, and its moment about the middle of the place.
template <int dim>
std::vector<double> reaction_at(const SolutionView<dim> &solution, const mesh::Place<dim> &place) {
  Eigen::Matrix<double, 3, 2> sums = decltype(sums)::Zero();
  Eigen::Matrix<double, 3, 2> box = decltype(box)::Constant(-std::numeric_limits<double>::max());
  for (const BodyPart<dim> *part : solution.parts()) {
    Eigen::Matrix<double, 3, 2> own = decltype(own)::Zero();
    // At a corner, a component that this place leaves free belongs to the support next to it.
    const mesh::Selection<dim> selection = part->select(place);
    std::set<int> held;
    for (const auto &support : solution.model.loading.supports.on(
             [&](const auto &other) { return &other == &place ? selection : mesh::Selection<dim>(); }))
      held.insert(support.dof % dim);
    for (const LoadItem<dim> &item : solution.model.loading.supports.items)
      if (item.place == &place && item.slants)
        held.clear();
    for (const int node : selection.nodes) {
      const Eigen::Vector3d position = mesh::in_space(part->mesh.nodes[node]);
      Eigen::Vector3d force = Eigen::Vector3d::Zero();
      for (int axis = 0; axis < dim; ++axis)
        if (held.empty() || held.count(axis) > 0)
          force[axis] = part->forces[dim * node + axis] - part->loads[dim * node + axis];
      own.col(0) += force;
      own.col(1) += position.cross(force);
      box.col(0) = box.col(0).cwiseMax(-position);
      box.col(1) = box.col(1).cwiseMax(position);
    }
    if (part->nodes.distributed())
      parallel::sum(own.data(), own.size());
    sums += own;
  }
  parallel::max(box.data(), box.size());
  const Eigen::Vector3d middle = (box.col(1) - box.col(0)) / 2;
  sums.col(1) -= middle.cross(sums.col(0));
  if (const int fixture = solution.model.loading.fixtures.number_of(place); fixture >= 0) {
    const auto bearing = solution.fine.bearing_of(fixture);
    sums << bearing.force, bearing.moment;
  }
  const Eigen::Vector3d force = solution.model.specimen.thickness * sums.col(0);
  const Eigen::Vector3d moment = solution.model.specimen.thickness * sums.col(1);
  if (dim == 2)
    return {force.x(), force.y(), moment.z()};
  return {force.x(), force.y(), force.z(), moment.x(), moment.y(), moment.z()};
}

/// The columns that Output/Probes asks for.
template <int dim> class Probes final : public Postprocessor<dim> {
public:
  explicit Probes(const PostprocessorInput<dim> &input) {
    for (const input::Entry &item : input.parameters["Output/Probes"].items(input::limits::probes)) {
      const input::Entry kind = item.named("NAME: KIND").second;
      const std::string name = input::trim(item.text().substr(0, item.text().find(':')));
      static const std::regex identifier("[A-Za-z][A-Za-z0-9_]{0,63}");
      if (name.size() > 64 || !std::regex_match(name, identifier))
        item.fail(fmt::format(R"(has the name "{}". Use a letter, and then letters, digits or "_".)", name));
      std::size_t component = 0;
      for (const std::string &suffix : add(input.model, item, kind)) {
        names.push_back(name + suffix);
        sources.push_back({probes.size() - 1, component++});
      }
    }
  }

  std::vector<std::string> columns() const override { return names; }
  bool can_control() const override { return true; }

  std::vector<double> evaluate(const SolutionView<dim> &solution) const override {
    std::vector<double> values;
    for (const auto &probe : probes)
      for (const double value : probe.read(solution))
        values.push_back(value);
    return values;
  }

  double evaluate_column(const SolutionView<dim> &solution, std::size_t column) const override {
    return probes[sources[column].probe].read(solution)[sources[column].component];
  }

  bool needs_only_displacements(const std::vector<bool> &covered, std::size_t column) const override {
    const std::vector<Term> &terms = probes[sources[column].probe].terms;
    return !terms.empty() && std::all_of(terms.begin(), terms.end(), [&](const Term &term) {
      return term.station.global_cell >= 0 && covered[term.station.global_cell];
    });
  }

  Vector weights(const FinePart<dim> &fine, std::size_t column) const override {
    Vector result = Vector::Zero(fine.displacement.size());
    for (const auto &[station, directions] : probes[sources[column].probe].terms)
      fine.add_weights_at(station.position, directions.col(sources[column].component), result);
    return result;
  }

  void tabulate(const SolutionView<dim> &solution, Measurement &measurement) const override {
    constexpr int least_points = dim == 2 ? 8 : 30;
    for (const int fixture : pressed)
      if (const double count = solution.fine.bearing_of(fixture).n_points; count > 0 && count < least_points)
        measurement.warnings.push_back(
            fmt::format("In some steps \"{}\" touches fewer than {} fine nodes, so its pressure and area are "
                        "rough there. Refine the cells.",
                        solution.model.loading.fixtures.all[fixture].place->name(), least_points));
  }

private:
  /// A station adds its displacement along one direction to each column of a probe.
  struct Term {
    Station<dim> station;
    Eigen::Matrix<double, dim, Eigen::Dynamic> directions;
  };
  /// Only a probe of displacements has `terms`.
  struct Probe {
    std::function<std::vector<double>(const SolutionView<dim> &)> read;
    std::vector<Term> terms{};
  };
  /// Where a column comes from.
  struct Source {
    std::size_t probe, component;
  };

  void add_displacements(const std::vector<Term> &terms) {
    const auto read = [terms](const SolutionView<dim> &solution) {
      Vector sum = Vector::Zero(terms.front().directions.cols());
      for (const auto &[station, directions] : terms)
        sum += directions.transpose().lazyProduct(mesh::Point<dim>(station.displacement(solution).data()));
      return std::vector<double>(sum.begin(), sum.end());
    };
    probes.push_back({read, terms});
  }

  /// Returns what the columns of the probe add to its name.
  std::vector<std::string> add(Model<dim> &model, const input::Entry &item, const input::Entry &kind) {
    const std::string text = input::canonical(kind.text());
    const auto after = [&](const std::string &keyword) {
      return text.rfind(keyword + ' ', 0) == 0 ? std::optional(kind.piece(text.substr(keyword.size() + 1)))
                                               : std::nullopt;
    };
    const std::string point = dim == 2 ? "x, y" : "x, y, z";
    const std::string two_points = dim == 2 ? "x0, y0, x1, y1" : "x0, y0, z0, x1, y1, z1";
    using Names = std::vector<std::string>;
    if (const auto rest = after("opening")) {
      const Station<dim> from(model.specimen, item, rest->fields(two_points), 0);
      const Station<dim> to(model.specimen, item, rest->fields(two_points), dim);
      if (from.position == to.position)
        item.fail(fmt::format(R"(has "{}", whose points are the same. Give one on each side of the crack.)",
                              item.text()));
      const mesh::Point<dim> direction = (to.position - from.position).normalized();
      add_displacements({{to, direction}, {from, -direction}});
      return {""};
    }
    if (const auto rest = after("displacement at")) {
      const Station<dim> station(model.specimen, item, rest->fields(point), 0);
      add_displacements({{station, Eigen::Matrix<double, dim, dim>::Identity()}});
      return dim == 2 ? Names{"_x", "_y"} : Names{"_x", "_y", "_z"};
    }
    if (const auto rest = after("stress at")) {
      const Station<dim> station(model.specimen, item, rest->fields(point), 0);
      if (!station.outer_weights.empty())
        item.fail(fmt::format(R"(has "{}", outside Global problem/Zone, where the matrix gives no stress.)",
                              item.text()));
      probes.push_back({[station](const SolutionView<dim> &solution) { return station.stress(solution); }});
      return dim == 2 ? Names{"_xx", "_yy", "_xy", "_zz"} : Names{"_xx", "_yy", "_zz", "_xy", "_xz", "_yz"};
    }
    if (const auto rest = after("reaction")) {
      const mesh::Place<dim> &place = model.loading.places.find(rest->text(), item);
      probes.push_back(
          {[&place](const SolutionView<dim> &solution) { return reaction_at(solution, place); }});
      return dim == 2 ? Names{"_x", "_y", "_moment"}
                      : Names{"_x", "_y", "_z", "_moment_x", "_moment_y", "_moment_z"};
    }
    if (const auto rest = after("pressure")) {
      const int fixture = model.loading.fixtures.number_of(model.loading.places.find(rest->text(), item));
      if (fixture < 0)
        item.fail(
            fmt::format(R"(has "{}", but that place is not among Loading/Obstacles or Pins.)", item.text()));
      pressed.push_back(fixture);
      probes.push_back({[fixture](const SolutionView<dim> &solution) {
        const auto bearing = solution.fine.bearing_of(fixture);
        return std::vector{bearing.largest_pressure, solution.model.specimen.thickness * bearing.area};
      }});
      return {"", "_area"};
    }
    item.fail(fmt::format(R"(has the item "{0}". After "NAME:", write "opening {2}", "displacement at {1}", )"
                          R"("stress at {1}", "reaction PLACE" or "pressure OBSTACLE".)",
                          item.text(), point, two_points));
  }

  /// The fixtures whose pressure is asked for.
  std::vector<int> pressed;
  std::vector<std::string> names;
  std::vector<Source> sources;
  std::vector<Probe> probes;
};

const bool probes_registered = PostprocessorPlugin::add<Probes>(
    "probes", "",
    {{"Output/Probes", "", input::Pattern::list(),
      "More columns for the history, as \"NAME: KIND; ...\". A kind is \"opening x0, y0, x1, y1\", "
      "\"displacement at x, y\", \"stress at x, y\", \"reaction PLACE\" or \"pressure OBSTACLE\". In 3D a "
      "point has a z too."}});

} // namespace
} // namespace glofrac
