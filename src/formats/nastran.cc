#include "line_reader.h"
#include <glofrac/formats/formats.h>

#include <glofrac/input/text.h>

#include <Eigen/Geometry>
#include <boost/algorithm/string/case_conv.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace glofrac::mesh {
namespace {

/// Reads bulk data in small, large and free fields. Cards may come in any order.
class NastranReader {
public:
  NastranReader(const std::filesystem::path &file, std::string text) : lines(file, std::move(text)) {}

  RawMesh read() {
    while (lines.next("$")) {
      const std::string_view line =
          lines.reader().whole_line().substr(0, lines.reader().whole_line().find('$'));
      const std::string start = input::canonical(line.substr(0, 16));
      if (start.rfind("enddata", 0) == 0)
        break;
      if (start.rfind("include", 0) == 0) {
        include();
      } else if (start.rfind("begin", 0) == 0) {
        // The control statements above looked like unknown cards.
        finish_card();
        passed_over.clear();
      } else {
        add_line(line);
      }
    }
    finish_card();
    return finish();
  }

private:
  /// The local axes of a CORD2R, CORD2C or CORD2S card, by three points in the system `reference`.
  struct System {
    char kind;
    long long reference;
    std::array<Eigen::Vector3d, 3> points;
  };

  /// The name of the file is in single quotes, and may go on over several lines.
  void include() {
    std::string name(without_blanks_around(lines.reader().line().substr(7)));
    while (name.rfind('\'', 0) == 0 && name.find('\'', 1) == std::string::npos && name.size() < 4096 &&
           lines.next("$"))
      name += lines.reader().line();
    lines.include(name.find_first_of("'\"") == 0 ? name.substr(1, name.find(name[0], 1) - 1) : name);
  }

  /// Cuts a line into its first field and its eight data fields, or four if they are large.
  static std::vector<std::string> fields_of(std::string_view line) {
    std::vector<std::string> fields;
    const auto is_large = [&] { return fields[0].find('*') != std::string::npos; };
    if (line.find(',') != std::string_view::npos) {
      fields = input::split(line, ',');
      // A line may run on past the continuation field, if that holds data and not a mark.
      const std::size_t count = is_large() ? 5 : 9;
      if (fields.size() <= count + 1 &&
          (fields.size() <= count || !input::to_number(fields[count]) || fields[count][0] == '+'))
        fields.resize(count);
      return fields;
    }
    std::string columns;
    for (const char letter : line.substr(0, 80))
      columns.append(letter == '\t' ? 8 - columns.size() % 8 : 1, letter == '\t' ? ' ' : letter);
    columns.resize(72, ' ');
    fields.emplace_back(without_blanks_around(std::string_view(columns).substr(0, 8)));
    for (std::size_t width = is_large() ? 16 : 8, start = 8; start < 72; start += width)
      fields.emplace_back(without_blanks_around(std::string_view(columns).substr(start, width)));
    return fields;
  }

  void add_line(std::string_view line) {
    const std::vector<std::string> fields = fields_of(line);
    if (!fields[0].empty() && fields[0][0] != '+' && fields[0][0] != '*') {
      finish_card();
      card = {boost::to_upper_copy(fields[0].substr(0, fields[0].find('*')))};
      card_start = lines.reader();
    }
    if (!card.empty())
      card.insert(card.end(), fields.begin() + 1, fields.end());
  }

  std::string field(std::size_t k) const { return k < card.size() ? card[k] : ""; }
  long long integer(std::size_t k, long long blank = 0) const {
    return field(k).empty() ? blank : card_start.integer(card[k]);
  }

  /// Nastran lets a real number leave out its E, as in 1.5-3.
  double real(std::size_t k) const {
    std::string text = field(k);
    if (const std::size_t sign = text.find_first_of("+-", 1);
        sign != std::string::npos && text.find_first_of("eEdD") == std::string::npos)
      text.insert(sign, "e");
    return text.empty() ? 0 : card_start.number(text);
  }

  Eigen::Vector3d point(std::size_t k) const { return {real(k), real(k + 1), real(k + 2)}; }

  void finish_card() {
    using Shape = ElementShape;
    static const std::map<std::string, Shape> shapes = {{"CROD", Shape::line},
                                                        {"CBAR", Shape::line},
                                                        {"CBEAM", Shape::line},
                                                        {"CTRIA3", Shape::triangle},
                                                        {"CTRIA6", Shape::triangle},
                                                        {"CTRIAR", Shape::triangle},
                                                        {"CPLSTN3", Shape::triangle},
                                                        {"CPLSTN6", Shape::triangle},
                                                        {"CPLSTS3", Shape::triangle},
                                                        {"CPLSTS6", Shape::triangle},
                                                        {"CQUAD", Shape::quadrilateral},
                                                        {"CQUAD4", Shape::quadrilateral},
                                                        {"CQUAD8", Shape::quadrilateral},
                                                        {"CQUAD9", Shape::quadrilateral},
                                                        {"CQUADR", Shape::quadrilateral},
                                                        {"CPLSTN4", Shape::quadrilateral},
                                                        {"CPLSTN8", Shape::quadrilateral},
                                                        {"CPLSTS4", Shape::quadrilateral},
                                                        {"CPLSTS8", Shape::quadrilateral},
                                                        {"CTETRA", Shape::tetrahedron},
                                                        {"CPYRAM", Shape::pyramid},
                                                        {"CPYRA", Shape::pyramid},
                                                        {"CPENTA", Shape::prism},
                                                        {"CHEXA", Shape::hexahedron}};
    if (card.empty())
      return;
    const std::string &name = card[0];
    const auto begins = [&](const char *start) { return name.rfind(start, 0) == 0; };
    if (name == "GRID") {
      card_start.define(labels, integer(1), "node");
      node_systems.push_back(integer(2, -1));
      mesh.nodes.push_back({real(3), real(4), real(5)});
    } else if (name == "GRDSET") {
      default_system = integer(2);
    } else if (name == "CORD2R" || name == "CORD2C" || name == "CORD2S") {
      systems[integer(1)] = {name.back(), integer(2), {point(3), point(6), point(9)}};
    } else if (const auto shape = shapes.find(name); shape != shapes.end()) {
      add_element(shape->second);
    } else if (begins("CTRIA") || begins("CTRAX") || begins("CQUAD") || begins("CHEX") || begins("CTETR") ||
               begins("CPENT") || name == "CSHEAR" || begins("=") || begins("GRID")) {
      card_start.fail(
          fmt::format("has a {} card, which is not read. Write out GRID cards and plane or solid "
                      "elements, such as CQUAD4 or CHEXA, with their fields in columns or between commas.",
                      input::shortened(name, 40)));
    } else if (name == "RBE2" || name == "RBAR" || name == "RROD" || name == "MPC" || name == "CBUSH" ||
               name == "CELAS1" || name == "CELAS2" || name == "CGAP") {
      add_link();
    } else if (name != "PARAM" && passed_over.size() < 30) {
      passed_over.insert(input::shortened(name, 16));
    }
    card.clear();
  }

  void add_element(ElementShape shape) {
    const int n = corner_count(shape);
    for (int k = 0; k < n; ++k) {
      if (integer(3 + k) == 0)
        card_start.fail(
            fmt::format("has a {} with fewer than {} grid points. Export the mesh again.", card[0], n));
      corner_labels.push_back(integer(3 + k));
    }
    const char last = card[0].back();
    const bool may_have_more = last == '6' || last == '8' || last == '9' || dimension_of(shape) == 3;
    const int n_edges = dimension_of(shape) == 2 ? n : (3 * n + 1) / 2;
    for (int k = n; may_have_more && k < n + n_edges; ++k)
      mid_side_labels.emplace_back(mesh.elements.size(), integer(3 + k));
    mesh.elements.push_back({shape, integer(1), {}});
    card_start.check_room(mesh.elements.size());
    mesh.tag_last_element(integer(2, integer(1)));
  }

  /// Remembers the grid points that a rigid element, a spring or a constraint ties to each other.
  void add_link() {
    const std::string &name = card[0];
    passed_over.insert(name);
    std::vector<long long> grids;
    if (name == "MPC")
      for (std::size_t k = 2; k < card.size(); k += 8)
        grids.insert(grids.end(), {integer(k), integer(k + 3)});
    else if (name == "RBE2")
      // Only a rigid element whose independent point is in the body joins it; any other is a grip.
      grids = {integer(2), integer(4)};
    else if (name[0] == 'R')
      grids = {integer(2), integer(3)};
    else
      grids = {integer(3), integer(name.rfind("CELAS", 0) == 0 ? 5 : 4)};
    links.emplace_back(fmt::format("{} has a {} card", card_start.location(), name), std::move(grids));
  }

  Eigen::Vector3d to_basic(long long id, Eigen::Vector3d x, int depth = 0) {
    if (id == 0)
      return x;
    const auto found = systems.find(id);
    if (found == systems.end() || depth > 100)
      throw FormatError(fmt::format("uses the coordinate system {}, which no CORD2R, CORD2C or CORD2S card "
                                    "defines. Export the grid points in the basic system.",
                                    id));
    System &system = found->second;
    for (Eigen::Vector3d &corner : system.points)
      corner = to_basic(system.reference, corner, depth + 1);
    system.reference = 0;
    const double a = x[1] * M_PI / 180;
    const double b = x[2] * M_PI / 180;
    if (system.kind == 'C')
      x = {x[0] * std::cos(a), x[0] * std::sin(a), x[2]};
    else if (system.kind == 'S')
      x = x[0] * Eigen::Vector3d(std::sin(a) * std::cos(b), std::sin(a) * std::sin(b), std::cos(a));
    const auto &[origin, on_z, in_xz] = system.points;
    const Eigen::Vector3d ez = (on_z - origin).normalized();
    const Eigen::Vector3d ey = ez.cross(in_xz - origin).normalized();
    if (ey.isZero())
      throw FormatError(
          fmt::format("defines the coordinate system {} by points on one line. Move one of them.", id));
    return origin + x[0] * ey.cross(ez) + x[1] * ey + x[2] * ez;
  }

  RawMesh finish() {
    for (std::size_t node = 0; node < mesh.nodes.size(); ++node) {
      Eigen::Map<Eigen::Vector3d> x(mesh.nodes[node].data());
      x = to_basic(node_systems[node] < 0 ? default_system : node_systems[node], x);
    }
    const int dimension = mesh.dimension();
    std::vector<bool> in_body(mesh.nodes.size());
    for (const auto &[element, mid_side] : mid_side_labels)
      if (const auto node = labels.find(mid_side); node != labels.end())
        mesh.add_higher_node(element, node->second);
    auto label = corner_labels.begin();
    for (RawMesh::Element &element : mesh.elements)
      for (int k = 0; k < corner_count(element.shape); ++k, ++label) {
        const auto node = labels.find(*label);
        if (node == labels.end())
          throw FormatError(
              fmt::format("has the element {} on the grid point {}, which no GRID card defines. "
                          "Export the mesh again.",
                          element.label, *label));
        element.corners[k] = node->second;
        if (dimension_of(element.shape) == dimension)
          in_body[node->second] = true;
      }
    for (const auto &[description, grids] : links) {
      std::set<long long> joined;
      for (const long long grid : grids)
        if (const auto node = labels.find(grid); node != labels.end() && in_body[node->second])
          joined.insert(grid);
      if (joined.size() > 1)
        throw FormatError(description +
                          ", which joins nodes of the body and cannot be honoured. Mesh the body "
                          "with shared nodes, or remove the card if it only applies a load.");
    }
    if (!passed_over.empty())
      mesh.notes.push_back(
          fmt::format("Only the mesh is read from the deck, and not its {}. Materials, supports "
                      "and loads come from the .prm file.",
                      fmt::join(passed_over, ", ")));
    return std::move(mesh);
  }

  DeckLines lines;
  std::vector<std::string> card; ///< its name, and its data fields without the continuation marks
  LineReader card_start{""};
  RawMesh mesh;
  Labels labels;
  std::vector<long long> node_systems, corner_labels;
  std::vector<std::pair<std::size_t, long long>> mid_side_labels;
  long long default_system = 0;
  std::map<long long, System> systems;
  std::vector<std::pair<std::string, std::vector<long long>>> links;
  std::set<std::string> passed_over;
};

} // namespace

RawMesh read_nastran(const std::filesystem::path &file, std::string text) {
  return NastranReader(file, std::move(text)).read();
}

} // namespace glofrac::mesh
