#include <glofrac/body/load_checks.h>
#include <glofrac/fields/state_store.h>
#include <glofrac/input/error.h>
#include <glofrac/methods/crack_growth.h>
#include <glofrac/parallel/profile.h>
#include <glofrac/solvers/status.h>

#include <fmt/format.h>

namespace glofrac {
namespace {

using growth::GrowthPoint;

/// An advance that ends the life is solved again, shorter, if it has gone further than this fraction of a
/// whole one beyond that.
constexpr double overshoot = 0.1;
constexpr int most_shortenings = 3;
/// K has no bound as a ligament vanishes, though the crack may be stable without it. So below this fraction
/// of the crack's width, a critical K is that of the ligament. Cracks in 3D touch below the second fraction.
constexpr double own_ligament = 0.25;
constexpr double touching_ligament = 0.05;

double &column_named(Measurement &measurement, const std::string &name) {
  return std::find_if(measurement.columns.begin(), measurement.columns.end(),
                      [&](const auto &column) { return column.first == name; })
      ->second;
}

void append_fronts(const std::vector<GrowthPoint> &points,
                   std::vector<std::vector<std::array<double, 3>>> &fronts) {
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (k == 0 || points[k].point.front != points[k - 1].point.front)
      fronts.emplace_back();
    mesh::Space::Map(fronts.back().emplace_back().data()) = points[k].point.position;
  }
}

/// The segments in which a plane meets the boundary of a mesh.
template <int dim>
std::vector<std::array<double, 3>> section_of(const mesh::GlobalMesh<dim> &mesh,
                                              const mesh::FrontPoint &plane) {
  std::vector<std::array<double, 3>> ends;
  // A crack may lie in the surface, so the plane is moved towards the body.
  const double shift =
      1e-4 * plane.normal.dot(mesh::in_space((mesh.lowest + mesh.highest) / 2) - plane.position) +
      1e-7 * plane.scale;
  for (const int number : mesh.boundary_faces()) {
    const mesh::Face<dim> face = mesh.face(number);
    for (std::size_t k = 0; k < 4; ++k) {
      const mesh::Space from = mesh::in_space(mesh.nodes[face[std::array{0, 1, 3, 2}[k] % face.size()]]);
      const mesh::Space to = mesh::in_space(mesh.nodes[face[std::array{1, 3, 2, 0}[k] % face.size()]]);
      const double first = plane.normal.dot(from - plane.position) - shift;
      if (const double second = plane.normal.dot(to - plane.position) - shift; (first > 0) != (second > 0))
        mesh::Space::Map(ends.emplace_back().data()) = from + first / (first - second) * (to - from);
    }
  }
  return ends;
}

} // namespace

template <int dim>
CrackGrowth<dim>::CrackGrowth(std::unique_ptr<PatchMethod<dim>> inner, const GrowthCase<dim> &setup)
    : ForwardingMethod<dim>(std::move(inner)), setup(setup),
      first_cracks(setup.model.specimen.fronts().flaws) {}

template <int dim> bool CrackGrowth<dim>::take_shape(const growth::GrownCracks<dim> &cracks) {
  const parallel::Timed timed(parallel::Phase::growth);
  if (cracks.shapes() == present_shapes)
    return true;
  setup.model.specimen.set_grown_shapes(present_shapes = cracks.shapes());
  const std::size_t n_fronts = setup.model.specimen.fronts().fronts.size();
  if (n_fronts == 0)
    return false;
  this->inner->start_on(*FirstLevels<dim>(setup.grading, n_fronts, setup.level, setup.peak_t).forest);
  setup.model.loading.places.measure_again(setup.patch);
  return holds_all_parts(setup.model.loading, setup.patch);
}

template <int dim> void CrackGrowth<dim>::solve_cycles(StepControl &control, Work &work) {
  const mesh::CrackFronts<dim> &cracks = setup.model.specimen.fronts();
  std::vector<GrowthPoint> &points = trial.points = {};
  for (const mesh::FrontPoint &point : cracks.growth_points())
    points.push_back({point, cracks.fronts[point.front].flaw, {}});
  std::set<double> solved;
  const auto solve = [&](double load) {
    this->inner->reach({load * setup.peak_t}, control, work);
    measured = this->inner->measure();
    solved.insert(load);
    for (const TipLoading &tip : measured.growth_points) {
      if (std::isnan(tip.intensity[0]))
        throw input::Error("Crack growth/Law needs K, which a crack between two anisotropic materials or on "
                           "a clamped face does not have.");
      points[tip.number - 1].intensities.solved[load] = {
          {tip.intensity[0], tip.intensity[1],
           tip.intensity[2] * std::sqrt(tip.modulus / tip.tearing_modulus)},
          tip.intensity[0] > 0};
    }
  };

  const growth::LoadBlock &block = setup.rates.block;
  if (setup.is_proportional) {
    // Contact scales with the load too, as long as that keeps its sign.
    for (GrowthPoint &own : points)
      own.intensities.solved[0] = {mesh::Space::Zero(), true};
    if (block.lowest < 0)
      solve(block.lowest);
  } else {
    // K is linear in the load while the crack is open, and each point that opens needs two loads for that
    // line.
    const auto lacks_slope = [](const GrowthPoint &own) {
      return std::count_if(own.intensities.solved.begin(), own.intensities.solved.end(),
                           [](const auto &sample) { return sample.second.is_open; }) == 1;
    };
    for (const double fraction : {0.0, 1.0, 0.5, 0.85, 0.15})
      if (solved.size() < (block.swings.size() > 1 ? 3 : 2) ||
          std::any_of(points.begin(), points.end(), lacks_slope))
        solve(block.lowest + fraction * (block.highest - block.lowest));
  }
  if (solved.size() != 2 || *solved.rbegin() != 1)
    solve(1);

  // A point without a row of its own, as in a corner, moves with its nearest neighbour on the front.
  const auto is_lost = [](const GrowthPoint &own) { return own.intensities.solved.size() < 2; };
  const std::vector<GrowthPoint> found = points;
  for (GrowthPoint &own : points) {
    double least = std::numeric_limits<double>::infinity();
    for (const GrowthPoint &other : found)
      if (const double distance = (other.point.position - own.point.position).norm();
          other.point.front == own.point.front && !is_lost(other) && distance < least) {
        least = distance;
        own.intensities = other.intensities;
      }
    if (is_lost(own))
      throw solvers::NotConverged(fmt::format("the front at ({:g}) has no K: {}",
                                              fmt::join(own.point.position.template head<dim>(), ", "),
                                              measured.warnings.empty() ? "" : measured.warnings.front()));
  }
  growth::Advance<dim>::limit(points, cracks, setup.rates.tolerance);

  double fastest = 0;
  for (const GrowthPoint &own : points)
    fastest = std::max(fastest, setup.rates.rate(own.point.position, own.intensities));
  trial.end = std::isinf(fastest) ? LifeEnd::critical : fastest == 0 ? LifeEnd::arrested : LifeEnd::not_yet;
}

template <int dim> void CrackGrowth<dim>::advance(double fraction, StepControl &control, Work &work) {
  const double cycles_left = setup.most_cycles - accepted.cycles;
  fraction *= accepted.pace;
  for (int shortenings = 0;; ++shortenings) {
    const growth::Advance<dim> plan(setup.rates, accepted.points, fraction, cycles_left);
    trial = accepted;
    // The moves start from the accepted fronts.
    if (present_shapes != accepted.cracks.shapes()) {
      setup.model.specimen.set_grown_shapes(accepted.cracks.shapes());
      present_shapes = {{-1, nullptr}};
    }
    bool holds = false;
    try {
      trial.cracks.advance(setup.model.specimen, plan.moves);
      holds = take_shape(trial.cracks);
    } catch (const geometry::BadShape &fault) {
      // A path that closes on itself cuts a piece out.
      if (dim == 3)
        throw solvers::NotConverged(fmt::format("a crack {}", fault.what()));
    }
    if (!holds) {
      trial = accepted;
      take_shape(trial.cracks);
      solve_cycles(control, work);
      // K rises so steeply in the last ligament that this is about what it takes.
      trial.cycles += plan.planned_cycles / 2;
      trial.end = LifeEnd::severed;
      return;
    }

    solve_cycles(control, work);
    const auto result = plan.arrive_at(trial.points);
    const bool is_used_up = result.cycles > 0.99 * cycles_left;
    if ((1 - result.reached) * (is_used_up ? 10 : fraction) > overshoot && shortenings < most_shortenings) {
      fraction = fraction * result.reached + (is_used_up ? 0 : overshoot / 3);
      ++work.step_cuts;
      continue;
    }
    trial.cycles = is_used_up ? setup.most_cycles : accepted.cycles + result.cycles;
    if (is_used_up)
      trial.end = LifeEnd::cycles;
    // A power law raises K by half of the crack's relative growth. Where it rises faster, the next advance is
    // shorter.
    const double allowed = growth::Advance<dim>::relative_length(setup.rates.tolerance) / 1.5;
    trial.pace = std::clamp(fraction * allowed / (result.change + 1e-300), 0.3 * accepted.pace, 1.0);
    return;
  }
}

template <int dim>
template <class Test>
std::optional<growth::Ligament> CrackGrowth<dim>::shortest_ligament(double fraction,
                                                                    const Test &counts) const {
  std::optional<growth::Ligament> shortest;
  for (const GrowthPoint &own : trial.points)
    if (const auto ligament = growth::short_ligament(setup.model.specimen.fronts(), own.point, fraction);
        ligament && counts(own, *ligament) && (!shortest || ligament->length() < shortest->length()))
      shortest = ligament;
  return shortest;
}

template <int dim>
bool CrackGrowth<dim>::solve_without(const growth::Ligament &ligament, StepControl &control, Work &work) {
  try {
    if (!trial.cracks.break_through(setup.model.specimen, ligament) || !take_shape(trial.cracks))
      return false;
  } catch (const geometry::BadShape &) {
    return false;
  }
  solve_cycles(control, work);
  return true;
}

template <int dim> void CrackGrowth<dim>::break_ligaments(StepControl &control, Work &work) {
  const auto joins_cracks = [](const GrowthPoint & /*own*/, const growth::Ligament &ligament) {
    return dim == 3 && ligament.flaw >= 0;
  };
  const auto runs = [&](const GrowthPoint &own, const growth::Ligament & /*ligament*/) {
    return std::isinf(setup.rates.rate(own.point.position, own.intensities));
  };
  // If the crack runs without its ligaments too, the life has ended with them.
  Stage standing = trial;
  for (std::size_t count = 0; count < 2 * first_cracks.size() + 1 && trial.end != LifeEnd::cycles; ++count) {
    const std::optional<growth::Ligament> ligament = trial.end == LifeEnd::critical
                                                         ? shortest_ligament(own_ligament, runs)
                                                         : shortest_ligament(touching_ligament, joins_cracks);
    if (!ligament || !solve_without(*ligament, control, work))
      break;
    if (trial.end != LifeEnd::critical || standing.end != LifeEnd::critical)
      standing = trial;
  }
  if (present_shapes != standing.cracks.shapes()) {
    take_shape(standing.cracks);
    solve_cycles(control, work);
  }
  trial = std::move(standing);
}

template <int dim>
double CrackGrowth<dim>::reach(const StepTarget &target, StepControl &control, Work &work) {
  is_advance = target.advance > 0;
  if (is_advance) {
    advance(target.advance, control, work);
    if (trial.end != LifeEnd::severed)
      break_ligaments(control, work);
    return setup.peak_t;
  }
  trial = accepted;
  if (target.t == setup.peak_t) {
    solve_cycles(control, work);
  } else {
    this->inner->reach(target, control, work);
    measured = this->inner->measure();
    trial.points.clear();
    trial.end = LifeEnd::not_yet;
  }
  trial.first_size = column_named(measured, "crack_size");
  break_ligaments(control, work);
  return target.t;
}

/// Metals grow by about (dK / E)^2 in a cycle, to within a factor of 30. A rate far from that tells of a
/// constant in other units.
template <int dim> std::vector<std::string> CrackGrowth<dim>::doubts_of_start() const {
  constexpr double least_ratio = 1e-3;
  constexpr double largest_ratio = 100;
  const growth::LoadBlock &block = setup.rates.block;
  const auto cycle_of = [&](const GrowthPoint &own) {
    return own.intensities.between(block.lowest, block.highest);
  };
  const GrowthPoint &worst =
      *std::max_element(trial.points.begin(), trial.points.end(), [&](const auto &a, const auto &b) {
        return cycle_of(a).highest < cycle_of(b).highest;
      });
  const growth::Cycle cycle = cycle_of(worst).open_part();
  if (trial.end == LifeEnd::critical)
    return {fmt::format("The flaw is critical at once, so its life is 0: K reaches {:.4g}, which is beyond "
                        "Crack growth/Critical K or the end of the table.",
                        cycle.highest)};
  if (trial.end == LifeEnd::arrested)
    return {fmt::format("No crack grows: the largest range of K is {:.4g}, which is not above the threshold.",
                        cycle.range())};
  const double rate = setup.rates.largest_rate(worst.point.position, worst.intensities);
  const double ratio = rate / std::pow(cycle.range() / measured.growth_points.front().modulus, 2);
  if (rate == 0 || (ratio > least_ratio && ratio < largest_ratio))
    return {};
  return {fmt::format("The law gives {:.3g} for each cycle at a range of K of {:.4g}, which is {:.2g} times "
                      "(range / E)^2, where metals have 0.03 to 30. "
                      "Check that its constants are in the units of this case.",
                      rate, cycle.range(), ratio)};
}

template <int dim> Measurement CrackGrowth<dim>::measure() const {
  Measurement measurement = measured;
  const growth::LoadBlock &block = setup.rates.block;
  measurement.totals["cycles"] = trial.cycles - accepted.cycles;
  column_named(measurement, "blocks") = trial.cycles / block.n_cycles();
  column_named(measurement, "life_end") = static_cast<int>(trial.end);
  measurement.new_crack_size = column_named(measurement, "new_crack_size") =
      std::max(0.0, column_named(measurement, "crack_size") - trial.first_size);
  if (trial.points.empty())
    return measurement;

  double largest = 0;
  for (const GrowthPoint &own : trial.points)
    largest = std::max(largest, own.intensities.between(block.lowest, block.highest).highest);
  column_named(measurement, "K_max") = largest;
  column_named(measurement, "G_max") = largest * largest / measured.growth_points.front().modulus;
  if (is_advance)
    measurement.totals["external_work"] = 0;
  else
    for (std::string &doubt : doubts_of_start())
      measurement.warnings.push_back(std::move(doubt));
  return measurement;
}

template <int dim> Snapshot CrackGrowth<dim>::snapshot() const {
  Snapshot result = this->inner->snapshot();
  if (dim == 3 && !trial.points.empty()) {
    result.fronts = past_fronts;
    append_fronts(trial.points, result.fronts);
    result.section = section_of(setup.model.specimen.mesh, trial.points[trial.points.size() / 2].point);
  }
  return result;
}

template <int dim> void CrackGrowth<dim>::accept() {
  if (dim == 3 && is_advance)
    append_fronts(accepted.points, past_fronts);
  accepted = trial;
  this->inner->accept();
}

template <int dim> void CrackGrowth<dim>::roll_back() {
  trial = accepted;
  // The accepted patch is gone once an advance has been tried, so its state is found again.
  if (StepControl fixed_load; present_shapes != accepted.cracks.shapes() && take_shape(accepted.cracks)) {
    Work unused;
    this->inner->reach({setup.peak_t}, fixed_load, unused);
    this->inner->accept();
  }
  this->inner->roll_back();
}

/// The body is elastic, so once the cracks have moved they are all of its state. That also holds while
/// another patch is being tried.
template <int dim> State CrackGrowth<dim>::save() const {
  State state = present_shapes.empty() ? this->inner->save() : State();
  accepted.cracks.save(state);
  state["growth/stage"] = {accepted.cycles, static_cast<double>(accepted.end), accepted.pace,
                           accepted.first_size, present_shapes.empty() ? 1.0 : 0.0};
  std::vector<double> &points = state["growth/points"];
  for (const GrowthPoint &own : accepted.points) {
    points.insert(points.end(),
                  {own.arrears, own.last_length, static_cast<double>(own.intensities.solved.size())});
    for (const auto &[load, sample] : own.intensities.solved)
      points.insert(points.end(), {load, sample.factors[0], sample.factors[1], sample.factors[2],
                                   sample.is_open ? 1.0 : 0.0});
  }
  std::vector<double> &fronts = state["growth/fronts"];
  for (const auto &front : past_fronts) {
    fronts.push_back(static_cast<double>(front.size()));
    for (const auto &point : front)
      fronts.insert(fronts.end(), point.begin(), point.end());
  }
  return state;
}

template <int dim> void CrackGrowth<dim>::restore(const State &state) {
  const std::vector<double> &stage = saved_array(state, "growth/stage", 5);
  accepted = {{}, {}, stage[0], static_cast<LifeEnd>(stage[1]), stage[2], stage[3]};
  accepted.cracks.restore(state, setup.model.specimen, first_cracks);
  take_shape(accepted.cracks);
  if (StepControl fixed_load; stage[4] == 0) {
    Work unused;
    this->inner->reach({setup.peak_t}, fixed_load, unused);
    this->inner->accept();
  } else {
    this->inner->restore(state);
  }

  const mesh::CrackFronts<dim> &cracks = setup.model.specimen.fronts();
  const std::vector<double> &points = state.at("growth/points");
  std::size_t next = 0;
  for (const mesh::FrontPoint &point :
       points.empty() ? std::vector<mesh::FrontPoint>() : cracks.growth_points()) {
    GrowthPoint &own = accepted.points.emplace_back(
        GrowthPoint{point, cracks.fronts[point.front].flaw, {}, 0, points.at(next), points.at(next + 1)});
    const auto count = static_cast<std::size_t>(points.at(next + 2));
    next += 3;
    for (std::size_t k = 0; k < count; ++k, next += 5)
      own.intensities.solved[points.at(next)] = {
          {points.at(next + 1), points.at(next + 2), points.at(next + 3)}, points.at(next + 4) != 0};
  }
  growth::Advance<dim>::limit(accepted.points, cracks, setup.rates.tolerance);

  past_fronts.clear();
  const std::vector<double> &fronts = state.at("growth/fronts");
  for (next = 0; next < fronts.size();)
    for (auto &point : past_fronts.emplace_back(static_cast<std::size_t>(fronts[next++])))
      for (double &coordinate : point)
        coordinate = fronts.at(next++);
  trial = accepted;
}

template class CrackGrowth<2>;
template class CrackGrowth<3>;

} // namespace glofrac
