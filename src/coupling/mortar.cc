#include <glofrac/coupling/mortar.h>

#include <algorithm>

namespace glofrac::coupling {
namespace {

using Point = mesh::Point<2>;

constexpr double tolerance = 1e-7;

double cross(const Point &a, const Point &b) {
  return a.x() * b.y() - a.y() * b.x();
}

class Mortar {
public:
  Mortar(const Polyline &local, const Polyline &frame)
      : local(local), frame(frame), covered_length(frame.segments.size()) {
    for (int segment = 0; segment < static_cast<int>(frame.segments.size()); ++segment)
      for (const int node : frame.segments[segment])
        segments_at[node].push_back(segment);
  }

  /// Adds a local segment's share of  D u_local = M u_frame.
  void integrate(const mesh::Face<2> &segment, int start) {
    const Point origin = local.nodes[segment[0]];
    const Point edge = local.nodes[segment[1]] - origin;
    const std::vector<Overlap> pieces = overlaps(origin, edge, start);

    std::array<int, 2> corners = {-1, -1};
    double total = 0;
    for (const Overlap &piece : pieces) {
      total += piece.to - piece.from;
      covered_length[piece.segment] += (piece.to - piece.from) * edge.norm();
      for (int end = 0; end < 2; ++end)
        for (int k = 0; k < 2; ++k)
          if (const int node = frame.segments[piece.segment][k];
              std::abs(piece.nodes[k] - end) < tolerance && is_corner(node))
            corners[end] = node;
    }
    const bool both_corners = corners[0] >= 0 && corners[1] >= 0;
    if (std::abs(total - 1) > 10 * tolerance || (both_corners && pieces.size() > 1))
      throw MortarMismatch(origin + edge / 2);

    for (int end = 0; end < 2; ++end) {
      Row &row = rows[segment[end]];
      if (corners[end] >= 0) {
        row = {1, {{corners[end], 1}}};
        continue;
      }
      row.diagonal += edge.norm() / 2;
      const int other_corner = corners[1 - end];
      if (other_corner >= 0)
        row.entries[other_corner] -= edge.norm() / 2;
      for (const Overlap &piece : pieces)
        for (const double gauss : {0.5 - 0.5 / std::sqrt(3.0), 0.5 + 0.5 / std::sqrt(3.0)}) {
          const double position = piece.from + gauss * (piece.to - piece.from);
          const double weight =
              (other_corner >= 0 ? 1 : dual_basis(position)[end]) * (piece.to - piece.from) * edge.norm() / 2;
          const double on_frame = (position - piece.nodes[0]) / (piece.nodes[1] - piece.nodes[0]);
          row.entries[frame.segments[piece.segment][0]] += weight * (1 - on_frame);
          row.entries[frame.segments[piece.segment][1]] += weight * on_frame;
        }
    }
  }

  std::vector<mesh::Tie> ties() const {
    for (std::size_t segment = 0; segment < frame.segments.size(); ++segment) {
      const auto [a, b] = frame.segments[segment];
      if (std::abs(covered_length[segment] / (frame.nodes[b] - frame.nodes[a]).norm() - 1) > 100 * tolerance)
        throw MortarMismatch((frame.nodes[a] + frame.nodes[b]) / 2);
    }
    std::vector<mesh::Tie> result;
    for (const auto &[node, row] : rows) {
      mesh::Tie &tie = result.emplace_back(mesh::Tie{node, {}});
      double sum = 0;
      for (const auto &[master, entry] : row.entries)
        if (std::abs(entry) > 1e-12 * row.diagonal) {
          tie.masters.emplace_back(master, entry);
          sum += entry;
        }
      // The sum is the diagonal; dividing by it carries translations over without rounding.
      for (auto &master : tie.masters)
        master.second /= sum;
    }
    return result;
  }

private:
  /// A frame segment's nodes, and the stretch that it shares with a local one, in that one's coordinate.
  struct Overlap {
    int segment;
    std::array<double, 2> nodes;
    double from, to;
  };
  struct Row {
    double diagonal = 0;
    std::map<int, double> entries;
  };

  /// Walks along the frame for as long as it lies on the local segment.
  std::vector<Overlap> overlaps(const Point &origin, const Point &edge, int start) const {
    std::vector<Overlap> result;
    std::vector<int> candidates = {start};
    for (std::size_t k = 0; k < candidates.size(); ++k) {
      Overlap piece{candidates[k], {}, 0, 0};
      bool collinear = true;
      for (int end = 0; end < 2; ++end) {
        const Point offset = frame.nodes[frame.segments[piece.segment][end]] - origin;
        piece.nodes[end] = offset.dot(edge) / edge.squaredNorm();
        collinear &=
            std::abs(cross(edge, offset)) <= 10 * tolerance * edge.norm() * (edge.norm() + offset.norm());
      }
      piece.from = std::max(0.0, std::min(piece.nodes[0], piece.nodes[1]));
      piece.to = std::min(1.0, std::max(piece.nodes[0], piece.nodes[1]));
      if (!collinear || piece.to - piece.from < tolerance)
        continue;
      result.push_back(piece);
      for (const int node : frame.segments[piece.segment])
        for (const int next : segments_at.at(node))
          if (std::count(candidates.begin(), candidates.end(), next) == 0)
            candidates.push_back(next);
    }
    return result;
  }

  bool is_corner(int node) const {
    const std::vector<int> &segments = segments_at.at(node);
    const auto direction = [&](int segment) {
      return (frame.nodes[frame.segments[segment][1]] - frame.nodes[frame.segments[segment][0]])
          .normalized()
          .eval();
    };
    return segments.size() != 2 || std::abs(cross(direction(segments[0]), direction(segments[1]))) > 1e-10;
  }

  const Polyline &local, &frame;
  std::map<int, std::vector<int>> segments_at;
  std::vector<double> covered_length;
  std::map<int, Row> rows;
};

} // namespace

std::vector<mesh::Tie> mortar_ties(const Polyline &local, const Polyline &frame,
                                   const std::vector<int> &starts) {
  Mortar mortar(local, frame);
  for (std::size_t segment = 0; segment < local.segments.size(); ++segment)
    mortar.integrate(local.segments[segment], starts[segment]);
  return mortar.ties();
}

} // namespace glofrac::coupling
