#include <glofrac/mesh/crack_levels.h>
#include <glofrac/mesh/cutting.h>

namespace glofrac::mesh {
namespace {

template <int dim> class Cutter {
public:
  Cutter(const CrackFronts<dim> &cracks, const Mesh<dim> &uncut, const std::vector<Tie> &ties)
      : cracks(cracks), uncut(uncut), levels(cracks, uncut, ties) {
    mesh.nodes = uncut.nodes;
  }

  /// `own_faces` are the open faces of that cell.
  void add_cell(int cell, const std::vector<const OpenFace<dim> *> &own_faces) {
    std::vector<Side> touched;
    std::vector<Side> crossing;
    for (const int flaw : levels.opening(uncut.cells[cell])) {
      Side side{flaw, true, {}};
      for (int corner = 0; corner < 1 << dim; ++corner)
        side.levels[corner] = levels.at(uncut.cells[cell][corner], flaw).height;
      side.is_upper = side.levels.maxCoeff() > 0;
      (side.is_upper && side.levels.minCoeff() < 0 ? crossing : touched).push_back(side);
    }

    // Bit k of a choice is set for the lower side of crossing crack k.
    std::map<unsigned int, int> copies;
    for (unsigned int choice = 0; choice < 1U << crossing.size(); ++choice) {
      std::vector<Side> sides = crossing;
      for (std::size_t k = 0; k < sides.size(); ++k)
        if ((choice >> k & 1U) != 0)
          sides[k] = {sides[k].flaw, false, -sides[k].levels};
      const auto part = sides.empty() ? std::nullopt : CellPart<dim>::on(sides);
      if (!sides.empty() && !part)
        continue;
      copies[choice] = mesh.n_cells();
      sides.insert(sides.end(), touched.begin(), touched.end());
      add_copy(cell, sides);
      if (part)
        cuts.parts.emplace(copies[choice], *part);
      add_faces(cell, own_faces, touched, part ? &*part : nullptr);
    }
    for (const auto &[choice, copy] : copies)
      for (std::size_t k = 0; k < crossing.size(); ++k)
        if (const auto lower = copies.find(choice | 1U << k); lower != copies.end() && lower->second != copy)
          add_crack_faces(copy, lower->second, k);
  }

  /// Each copy of a hanging node hangs on the copies of its masters that belong to its side. If one of those
  /// is missing, the larger cell has no material on that side, and the phantom is free.
  std::vector<Tie> ties_of(const std::vector<Tie> &old_ties) {
    std::vector<bool> is_used(mesh.nodes.size());
    for (const Cell<dim> &cell : mesh.cells)
      for (const int node : cell)
        is_used[node] = true;
    for (const auto &[name, phantom] : phantoms)
      if (!is_used[name.first] && (cuts.successors.empty() || cuts.successors.back().first != name.first))
        cuts.successors.emplace_back(name.first, phantom);

    std::vector<Tie> ties;
    for (const Tie &tie : old_ties) {
      if (is_used[tie.node])
        ties.push_back(*tie_on_side(tie, tie.node, {}));
      for (auto copy = phantoms.lower_bound({tie.node, {}});
           copy != phantoms.end() && copy->first.first == tie.node; ++copy)
        if (auto own = tie_on_side(tie, copy->second, copy->first.second))
          ties.push_back(std::move(*own));
    }
    return ties;
  }

  Mesh<dim> mesh;
  std::vector<OpenFace<dim>> faces;
  Cuts<dim> cuts;

private:
  using Side = typename CellPart<dim>::Side;
  /// A phantom is known by its node, and by the flaws on whose other side it stands for it.
  using Name = std::pair<int, std::vector<int>>;

  void add_copy(int cell, const std::vector<Side> &sides) {
    cuts.origins.push_back(cell);
    for (int &node : mesh.cells.emplace_back(uncut.cells[cell])) {
      Name name{node, {}};
      for (const Side &side : sides)
        if (const auto level = levels.at(node, side.flaw);
            level.is_doubled && (level.height >= 0) != side.is_upper)
          name.second.push_back(side.flaw);
      if (name.second.empty())
        continue;
      std::sort(name.second.begin(), name.second.end());
      const auto [phantom, is_new] = phantoms.emplace(name, mesh.n_nodes());
      if (is_new)
        mesh.nodes.push_back(uncut.nodes[node]);
      node = phantom->second;
    }
  }

  /// Gives the last copy the open faces of its cell, and the lips of the cracks that run along its faces.
  void add_faces(int cell, const std::vector<const OpenFace<dim> *> &own_faces,
                 const std::vector<Side> &touched, const CellPart<dim> *part) {
    for (int side = 0; side < 2 * dim && !(own_faces.empty() && touched.empty()); ++side) {
      const auto own = std::find_if(own_faces.begin(), own_faces.end(),
                                    [&](const auto *face) { return face->side == side; });
      OpenFace<dim> face = own == own_faces.end() ? OpenFace<dim>{} : **own;
      const Face<dim> nodes = face_of<dim>(uncut.cells[cell], side);
      for (const Side &crack : touched) {
        const auto is_in_crack = [&](int node) { return levels.at(node, crack.flaw).height == 0; };
        if (face.flaw >= 0 || face.kind == face.interface ||
            !std::all_of(nodes.begin(), nodes.end(), is_in_crack) ||
            points_of_face<dim>(uncut.corners(uncut.cells[cell]), side).empty())
          continue;
        for (std::size_t corner = 0; corner < nodes.size(); ++corner)
          face.open_corners |= levels.at(nodes[corner], crack.flaw).is_doubled ? 1U << corner : 0;
        if (face.open_corners != 0) {
          face.kind = face.boundary;
          face.flaw = crack.flaw;
        }
      }
      if (own == own_faces.end() && face.flaw < 0)
        continue;
      face.cell = mesh.n_cells() - 1;
      face.side = side;
      face.nodes = face_of<dim>(mesh.cells.back(), side);
      if (part != nullptr)
        face.points = part->on_face(mesh.corners(mesh.cells.back()), side);
      if (part == nullptr || !face.points.empty())
        faces.push_back(std::move(face));
    }
  }

  void add_crack_faces(int upper, int lower, std::size_t side) {
    const CellPart<dim> &part = cuts.parts.at(upper);
    OpenFace<dim> face{};
    face.kind = face.cut;
    face.flaw = part.sides[side].flaw;
    face.points = part.on_crack(mesh.corners(mesh.cells[upper]), side);
    if (face.points.empty() || is_overrun(face))
      return;
    for (const SurfacePoint<dim> &point : face.points) {
      LipPair<dim> pair{{}, upper, -point.area.normalized(), point.area.norm(), point.position, face.flaw};
      const auto shapes = shape_values<dim>(point.reference);
      for (int corner = 0; corner < 1 << dim; ++corner)
        if (mesh.cells[upper][corner] != mesh.cells[lower][corner])
          pair.weights.insert(pair.weights.end(), {{mesh.cells[upper][corner], shapes[corner]},
                                                   {mesh.cells[lower][corner], -shapes[corner]}});
      cuts.pairs.push_back(std::move(pair));
    }
    for (const int cell : {upper, lower}) {
      face.cell = cell;
      face.nodes = face_of<dim>(mesh.cells[cell], 0);
      faces.push_back(face);
      for (SurfacePoint<dim> &point : face.points)
        point.area *= -1;
    }
  }

  /// Whether a face lies beyond its crack's mouth and in another crack, which has its own face there.
  bool is_overrun(const OpenFace<dim> &face) const {
    const Space position =
        in_space(Point<dim>((face.points.front().position + face.points.back().position) / 2));
    const geometry::Foot foot = cracks.flaws[face.flaw].shape->foot(position);
    const double tolerance = 1e-3 * std::pow(face.points.front().area.norm(), 1.0 / (dim - 1));
    return foot.is_on_rim && cracks.flaws.nearest(position).first < tolerance &&
           cracks.flaws.nearest(position).second != face.flaw;
  }

  std::optional<Tie> tie_on_side(const Tie &tie, int copy, const std::vector<int> &crossed) {
    Tie result{copy, tie.masters};
    for (auto &[master, weight] : result.masters) {
      Name name{master, {}};
      for (const auto level : std::vector(levels.known_at(master))) {
        const bool is_upper = (levels.at(tie.node, level.flaw).height >= 0) !=
                              std::binary_search(crossed.begin(), crossed.end(), level.flaw);
        if (level.is_doubled && (level.height >= 0) != is_upper)
          name.second.push_back(level.flaw);
      }
      std::sort(name.second.begin(), name.second.end());
      if (const auto phantom = phantoms.find(name); phantom != phantoms.end())
        master = phantom->second;
      else if (!name.second.empty() && !crossed.empty())
        return std::nullopt;
    }
    return result;
  }

  const CrackFronts<dim> &cracks;
  const Mesh<dim> &uncut;
  CrackLevels<dim> levels;
  std::map<Name, int> phantoms;
};

} // namespace

template <int dim>
Cuts<dim> cut_cracks(const CrackFronts<dim> &cracks, Mesh<dim> &mesh, std::vector<Tie> &ties,
                     std::vector<OpenFace<dim>> &faces) {
  Cutter<dim> cutter(cracks, mesh, ties);
  auto next = faces.begin();
  for (int cell = 0; cell < mesh.n_cells(); ++cell) {
    std::vector<const OpenFace<dim> *> own_faces;
    for (; next != faces.end() && next->cell == cell; ++next)
      own_faces.push_back(&*next);
    cutter.add_cell(cell, own_faces);
  }
  ties = cutter.ties_of(ties);
  faces = std::move(cutter.faces);
  mesh = std::move(cutter.mesh);
  return std::move(cutter.cuts);
}

template decltype(cut_cracks<2>) cut_cracks<2>;
template decltype(cut_cracks<3>) cut_cracks<3>;

} // namespace glofrac::mesh
