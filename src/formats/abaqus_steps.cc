// The steps of a deck, and the supports and loads that each hands on to the next.

#include "abaqus_mechanics.h"

#include <glofrac/formats/field_mesh.h>
#include <glofrac/formats/nodal_results.h>
#include <glofrac/input/text.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <regex>

namespace glofrac::mesh {
namespace {

bool is_one_of(const std::string &keyword, const std::regex &keywords) {
  return std::regex_match(keyword.substr(0, 40), keywords);
}

class StepCards {
public:
  explicit StepCards(AbaqusReader &reader) : reader(reader), deck(reader.deck), model_cards(reader, result) {}

  DeckMechanics read(int wanted) {
    survey();
    choose_step(wanted);
    for (const AbaqusReader::PlacedCard &placed : reader.cards) {
      reader.card_instance = placed.instance;
      deck.replay(placed.card);
      if (deck.keyword() == "step" && ++step > result.step)
        break;
      keep_property(placed.card);
      if (!model_cards.read(placed.motion))
        read_card();
    }
    reader.card_instance.clear();
    return std::move(result);
  }

private:
  using Fields = std::vector<std::string_view>;
  struct Step {
    std::string procedure, where;
    double period = 1;
  };
  struct Amplitude {
    std::map<double, double> points;
    bool is_total_time, is_supported;
  };

  /// Finds the procedures and the amplitudes.
  void survey() {
    static const std::regex procedures(
        "static|frequency|buckle|.*dynamics?|heattransfer|.*temperature-displacement|visco|"
        "sensitivity|green|noanalysis|complexfrequency|cfd|electromagnetics");
    for (const AbaqusReader::PlacedCard &placed : reader.cards) {
      deck.replay(placed.card);
      if (deck.keyword() == "step") {
        steps.push_back({"", keyword_at(deck)});
      } else if (deck.keyword() == "amplitude") {
        read_amplitude();
      } else if (!steps.empty() && is_one_of(deck.keyword(), procedures)) {
        steps.back() = {deck.keyword(), keyword_at(deck)};
        if (deck.keyword() == "static" && deck.next_data() && deck.number(deck.fields(), 1) > 0)
          steps.back().period = deck.number(deck.fields(), 1);
      }
    }
  }

  void choose_step(int wanted) {
    if (wanted > static_cast<int>(steps.size()))
      throw FormatError(fmt::format("has {} steps, but Geometry/Deck step is {}.", steps.size(), wanted));
    result.step = wanted;
    for (int k = 0; wanted == 0 && k < static_cast<int>(steps.size()); ++k)
      result.step = steps[k].procedure == "static" ? k + 1 : result.step;
    // A step that finds frequencies leaves the model as it was.
    for (int k = 0; k < (result.step == 0 ? static_cast<int>(steps.size()) : result.step); ++k)
      if (steps[k].procedure != "static" && (steps[k].procedure != "frequency" || k + 1 == wanted))
        throw FormatError(steps[k].where +
                          ", and glofrac takes its loads only from static steps. Temperatures of "
                          "another analysis can come from its results, by Loading/Fields.");
      else
        result.has_history |= steps[k].procedure == "static" && k + 1 < result.step;
  }

  void read_amplitude() {
    const auto number = [&](const char *name) { return input::to_number(deck.value(name)).value_or(0); };
    const std::string definition = deck.value("definition");
    Amplitude &own = amplitudes[deck.value("name")] = {
        {},
        deck.value("time").rfind("total", 0) == 0,
        (definition.empty() || definition == "tabular") && !deck.parameter("user") &&
            !deck.parameter("scalex") && !deck.parameter("scaley") && deck.value("value") != "absolute"};
    while (own.is_supported && deck.next_data())
      for (std::size_t k = 0; k < deck.fields().size(); k += 2)
        own.points[deck.number(deck.fields(), k) + number("shiftx")] =
            deck.number(deck.fields(), k + 1) + number("shifty");
  }

  /// The factor of the present card at the end of the chosen step. An amplitude in step time stops with its
  /// own step.
  double amplitude() {
    if (deck.value("amplitude").empty())
      return 1;
    const auto found = amplitudes.find(deck.value("amplitude"));
    if (found == amplitudes.end() || !found->second.is_supported || found->second.points.empty())
      deck.keyword_line().fail(
          "uses an amplitude that is not defined as a plain table of times and factors. Give it as one.");
    const auto &[points, is_total_time, is_supported] = found->second;
    double time = 0;
    for (int k = 0; k < result.step; ++k)
      time += steps[k].procedure == "static" && (is_total_time || k + 1 == std::max(step, 1))
                  ? steps[k].period
                  : 0;
    const auto next = points.lower_bound(time);
    const auto last = next == points.begin() ? next : std::prev(next);
    const double factor = next == points.end() || next == last
                              ? last->second
                              : last->second + (next->second - last->second) * (time - last->first) /
                                                   (next->first - last->first);
    double reached = 0;
    for (auto point = points.begin(); point != next; reached = (point++)->second)
      result.has_history |=
          (point->second - reached) * factor < 0 || std::abs(point->second) > std::abs(factor);
    return factor;
  }

  /// Keeps what an export of the deck's matrix needs.
  void keep_property(const AbaqusDeck::Card &card) {
    static const std::regex properties(
        "material|elastic|orientation|(solid|shell|membrane|beam|beamgeneral)section|spring|"
        "nodalthickness|normal");
    if (!is_one_of(card.name, properties))
      return;
    std::string &text = result.property_cards.emplace_back(deck.value("elset"), card.spelt).second;
    for (const auto &[name, value] : card.parameters)
      if (!name.empty() && name != "input")
        text += fmt::format(",{}{}{}", name, value.empty() ? "" : "=", value);
    for (const LineReader &row : card.rows)
      text += fmt::format("\n{}", row.line());
    // The export needs a mass, whatever its size.
    text += card.name == "material" ? "\n*DENSITY\n1.\n" : "\n";
  }

  void read_card() {
    using Handler = void (StepCards::*)();
    static const std::map<std::string, Handler> handlers = {
        {"step", &StepCards::begin_step},
        {"static", &StepCards::read_static},
        {"boundary", &StepCards::read_supports},
        {"cload", &StepCards::read_forces},
        {"dload", &StepCards::read_loads},
        {"dsload", &StepCards::read_loads},
        {"temperature", &StepCards::read_temperatures},
        {"initialconditions", &StepCards::read_initial_conditions}};
    // These concern output, the control of a job, other physics, or elements that an exported matrix has.
    static const std::regex without_effect(
        ".*(output|print|file)|end.*|assembly|restart|controls|sectioncontrols|monitor|parameter|"
        "solutiontechnique|timepoints|"
        "frequency|amplitude|physicalconstants|surface(interaction|behavior)|friction|gapconductance|"
        "designvariables|mass|dashpot|"
        "(solid|shell|membrane|beam|beamgeneral)section|spring|nodalthickness|normal");
    if (const auto handler = handlers.find(deck.keyword()); handler != handlers.end())
      (this->*handler->second)();
    else if (!is_one_of(deck.keyword(), without_effect))
      throw FormatError(keyword_at(deck) +
                        ", which would change the result and which glofrac cannot honour. Remove it, or "
                        "take only the mesh with Shape = file and give the model in a case.");
  }

  void begin_step() {
    deck.allow_only({"name", "nlgeom", "inc", "incf", "amplitude", "perturbation", "unsymm", "extrapolation",
                     "solver", "convertsdi"});
    loaded.clear();
    if (steps[step - 1].procedure != "static")
      return;
    if (deck.parameter("nlgeom") && deck.value("nlgeom") != "no")
      deck.keyword_line().fail(
          "asks for NLGEOM, and glofrac's strains and rotations are small. Remove it if they are.");
    if (deck.parameter("perturbation") && result.has_history)
      deck.keyword_line().fail(
          "is a perturbation of an earlier step, whose stress would stiffen it. Remove the parameter.");
  }

  void read_static() { deck.allow_only({"solver", "direct", "timereset"}); }

  /// Whether a load is the first of its kind on its target in this step. It then replaces that of earlier
  /// steps, and otherwise adds to it.
  bool is_first(const std::string &target) { return loaded.insert(target).second; }
  /// OP=NEW takes away what earlier steps have given.
  bool starts_anew() { return is_first(deck.keyword()) && deck.value("op") == "new"; }

  int direction_in(const Fields &fields, std::size_t k) const {
    return deck.line().count(k < fields.size() ? fields[k] : "") - 1;
  }

  void read_supports() {
    static const std::map<std::string, std::vector<int>> kinds = {{"encastre", {0, 1, 2, 3, 4, 5}},
                                                                  {"pinned", {0, 1, 2}},
                                                                  {"xsymm", {0, 4, 5}},
                                                                  {"ysymm", {1, 3, 5}},
                                                                  {"zsymm", {2, 3, 4}},
                                                                  {"xasymm", {1, 2, 3}},
                                                                  {"yasymm", {0, 2, 4}},
                                                                  {"zasymm", {0, 1, 5}}};
    deck.allow_only({"op", "amplitude", "type", "input"});
    if (const std::string type = deck.value("type"); !type.empty() && type != "displacement")
      deck.keyword_line().fail("prescribes something else than a displacement. Give that.");
    if (starts_anew())
      result.supports.clear();
    const double factor = amplitude();
    while (deck.next_data()) {
      const Fields fields = deck.fields();
      std::vector<int> directions;
      if (const auto kind = kinds.find(input::canonical(fields.size() > 1 ? fields[1] : ""));
          kind != kinds.end())
        directions = kind->second;
      else
        for (int k = direction_in(fields, 1);
             k < 6 && k < std::max(deck.number(fields, 1), deck.number(fields, 2)); ++k)
          directions.push_back(k);
      for (const int node : reader.members(fields[0], true))
        for (const int direction : directions)
          if (direction >= 0)
            result.supports[{node, direction}] = factor * deck.number(fields, 3);
    }
  }

  void read_forces() {
    deck.allow_only({"op", "amplitude", "input", "follower"});
    if (starts_anew())
      result.forces.clear();
    const double factor = amplitude();
    while (deck.next_data()) {
      const Fields fields = deck.fields();
      const int direction = direction_in(fields, 1);
      if (direction < 0 || direction > 5)
        deck.line().fail("has a load in another direction than 1 to 6. Correct it.");
      for (const int node : reader.members(fields[0], true)) {
        double &force = result.forces[{node, direction}];
        force =
            (is_first(fmt::format("{} {}", node, direction)) ? 0 : force) + factor * deck.number(fields, 2);
      }
    }
  }

  void read_loads() {
    deck.allow_only({"op", "amplitude", "input", "follower", "constantresultant"});
    if (deck.value("op") == "new" && is_first("distributed loads")) {
      result.face_loads.clear();
      result.body_loads.clear();
    }
    is_first("distributed loads");
    const double factor = amplitude();
    while (deck.next_data()) {
      Fields fields = deck.fields();
      fields.resize(std::max<std::size_t>(fields.size(), 2));
      const std::string label = input::canonical(fields[1]);
      const double size = factor * deck.number(fields, 2);
      static const std::regex on_face("(p|trvec)[1-6]?");
      if (is_one_of(label, on_face))
        add_face_loads(fields, label, size);
      else
        add_body_load(fields, label, size);
    }
  }

  Eigen::Vector3d vector_in(const Fields &fields, std::size_t first) const {
    return {deck.number(fields, first), deck.number(fields, first + 1), deck.number(fields, first + 2)};
  }

  Eigen::Vector3d direction_from(const Fields &fields, std::size_t first) const {
    if (vector_in(fields, first).isZero(0))
      deck.line().fail("has a load whose direction is zero. Give one.");
    return vector_in(fields, first).normalized();
  }

  /// Without the number of a face, the load acts on a surface or on shells.
  void add_face_loads(const Fields &fields, const std::string &label, double size) {
    const bool is_numbered = std::isdigit(label.back()) != 0;
    const RawMesh::Set *surface = is_numbered ? nullptr : reader.find_set(abaqus_name(fields[0]), "surface");
    if (deck.keyword() == "dsload")
      surface = &reader.require_set(abaqus_name(fields[0]), "surface");
    if (surface != nullptr &&
        (surface->elements.empty() || !surface->nodes.empty() || !surface->outlined.empty()))
      deck.line().fail("loads a surface that does not list the faces of elements. Define it by those.");
    for (const int element : surface != nullptr ? surface->elements : reader.members(fields[0], false)) {
      if (surface != nullptr && reader.model.typed(element) != nullptr)
        deck.line().fail("loads one side of a shell. Give the pressure by *Dload on its elements.");
      RawMesh::Element face =
          is_numbered ? reader.face_of(element, label.back() - '1') : reader.model.mesh.elements[element];
      reduce_collapsed(face);
      std::vector<int> key = face.nodes();
      std::sort(key.begin(), key.end());
      DeckMechanics::FaceLoad &load =
          result.face_loads.try_emplace(key, DeckMechanics::FaceLoad{face}).first->second;
      load.where = keyword_at(deck);
      const bool replaces = is_first(fmt::format("{} {}", label[0], fmt::join(key, " ")));
      if (label[0] == 'p')
        load.pressure = (replaces ? 0 : load.pressure) + size;
      else
        load.traction = (replaces ? 0 : 1) * load.traction + size * direction_from(fields, 3);
    }
  }

  void add_body_load(const Fields &fields, const std::string &label, double size) {
    using Load = DeckMechanics::BodyLoad;
    Load load{Load::per_volume, {}, size, Eigen::Vector3d::Zero(), {}, keyword_at(deck)};
    if (label == "grav") {
      load.kind = Load::gravity;
      load.direction = direction_from(fields, 3);
    } else if (label == "centrif") {
      load.kind = Load::spin;
      load.origin = vector_in(fields, 3);
      load.direction = direction_from(fields, 6);
    } else if (label == "bx" || label == "by" || label == "bz") {
      load.direction = Eigen::Vector3d::Unit(label[1] - 'x');
    } else {
      deck.line().fail(fmt::format("has a load of type \"{:.40}\", which glofrac cannot honour. It reads P, "
                                   "TRVEC, GRAV, CENTRIF, BX, BY and BZ.",
                                   fields[1]));
    }
    for (const WholeDeck::Element &element :
         fields[0].empty() ? reader.model.typed_elements : std::vector<WholeDeck::Element>())
      load.elements.push_back(element.position);
    if (!fields[0].empty())
      load.elements = reader.members(fields[0], false);
    const std::string key = fmt::format("{} {};", label, abaqus_name(fields[0]));
    if (is_first(key))
      result.body_loads.erase(result.body_loads.lower_bound(key), result.body_loads.lower_bound(key + "~"));
    result.body_loads.emplace(fmt::format("{}{}", key, result.body_loads.size()), std::move(load));
  }

  void read_temperatures() {
    deck.allow_only({"op", "amplitude", "input", "file", "bstep"});
    if (starts_anew())
      result.temperatures.clear();
    const double factor = amplitude();
    if (const auto file = deck.parameter("file"))
      read_temperature_file(*file);
    while (deck.next_data())
      for (const int node : reader.members(deck.fields()[0], true))
        result.temperatures[node] = factor * deck.number(deck.fields(), 1);
  }

  /// CalculiX takes the first step of the file, unless BSTEP names another.
  void read_temperature_file(const std::string &name) {
    try {
      const int wanted = deck.value("bstep").empty() ? 1 : deck.keyword_line().count(deck.value("bstep"));
      const NodalResults file = read_frd(input::decode(read_mesh_bytes(reader.folder / name)), wanted);
      if (file.arrays.count("NDTEMP") == 0)
        throw FormatError(fmt::format("has no temperatures in its step {}.", wanted));
      const FieldMesh mesh(file.mesh.nodes, file.mesh.elements, mid_side_nodes(file.mesh));
      for (const WholeDeck::Element &element : reader.model.typed_elements)
        for (const int node : element.nodes) {
          const Eigen::Vector3d position(reader.model.mesh.nodes[node].data());
          const FieldMesh::Sample &sample = mesh.nearest(position);
          double &temperature = result.temperatures[node] = 0;
          for (const auto &[source, weight] : sample.weights)
            temperature += weight * file.arrays.at("NDTEMP").values[source];
          if (std::isnan(temperature) ||
              (sample.position - position).norm() > 0.02 * mesh.size(sample.element))
            throw FormatError(fmt::format("has no temperature at ({:g}).", fmt::join(position, ", ")));
        }
    } catch (const FormatError &error) {
      deck.keyword_line().fail(
          fmt::format("takes its temperatures from \"{}\", which {}", name, error.what()));
    }
  }

  void read_initial_conditions() {
    deck.allow_only({"type", "input"});
    const std::string type = deck.value("type");
    if (type != "temperature" && type != "stress" && type != "velocity")
      deck.keyword_line().fail(
          "has initial conditions that glofrac cannot honour. It reads those of temperature and stress.");
    while (type != "velocity" && deck.next_data()) {
      const Fields fields = deck.fields();
      for (const int member : reader.members(fields[0], type == "temperature"))
        if (type == "temperature")
          result.initial_temperatures[member] = deck.number(fields, 1);
        else
          add_initial_stress(member, fields);
    }
  }

  /// CalculiX numbers the integration point and gives all six components. Abaqus has one stress for the
  /// element, of which plane stress has only three components.
  void add_initial_stress(int element, const Fields &fields) {
    const bool has_point = fields.size() == 8;
    std::array<double, 6> &stress =
        result.initial_stresses[element][has_point ? deck.line().count(fields[1]) : 0];
    for (std::size_t k = 0; k < stress.size(); ++k)
      stress[k] = deck.number(fields, (has_point ? 2 : 1) + k);
    if (!has_point && reader.model.typed(element)->type.rfind("cps", 0) == 0)
      std::swap(stress[2], stress[3]);
  }

  AbaqusReader &reader;
  AbaqusDeck &deck;
  DeckMechanics result;
  ModelCards model_cards;
  std::vector<Step> steps;
  std::map<std::string, Amplitude> amplitudes;
  /// The number of the step that is being read, which is 0 before the first.
  int step = 0;
  /// What this step has loaded so far.
  std::set<std::string> loaded;
};

} // namespace

DeckMechanics read_mechanics(AbaqusReader &reader, int step) {
  return StepCards(reader).read(step);
}

} // namespace glofrac::mesh
