#pragma once

#include <glofrac/parallel/portions.h>
#include <glofrac/parallel/ranks.h>

#include <Eigen/Core>

namespace glofrac::parallel {

/// How a nodal vector is spread over the ranks. Each holds the entries of its own cells, so the nodes between
/// two ranks exist on both. A vector is either *whole*, with the same value in each copy of an entry, or a
/// *share*, whose copies sum to the value. Cell loops take whole vectors and give shares.
class Layout {
public:
  using Vector = Eigen::VectorXd;

  /// Of a vector that one rank has to itself. Nothing then communicates.
  Layout() = default;
  /// A node has the same id on all ranks. `n_common` more nodes follow, which every rank holds.
  explicit Layout(const std::vector<std::int64_t> &node_ids, int n_common = 0, int components = 1);

  bool distributed() const { return spread; }
  /// Of the copies of an entry, one is its owner's.
  bool owns(Eigen::Index entry) const { return !spread || owned[entry] > 0; }
  /// The entries' numbers among those of all ranks, where each rank's own follow each other.
  std::vector<int> global_numbers(Eigen::Index size) const;

  /// Makes a share whole.
  void add_shares(Vector &values) const;
  /// Makes a whole vector a share.
  Vector share_of(const Vector &values) const { return spread ? values.cwiseProduct(owned) : values; }
  /// Gives each copy of an entry the largest value among them.
  void take_largest(Vector &values) const;

  double sum(double value) const { return spread ? parallel::sum(value) : value; }
  double max(double value) const { return spread ? parallel::max(value) : value; }
  bool any(bool flag) const { return spread ? parallel::any(flag) : flag; }

  /// These take whole vectors.
  template <class A, class B> double dot(const A &a, const B &b) const {
    return dot_after([](auto /*part*/) {}, a, b);
  }
  /// Calls update(part) first, in the same meeting of the threads.
  template <class Update, class A, class B>
  double dot_after(const Update &update, const A &a, const B &b) const {
    return sum(portions.sum(a.size(), [&](auto part) {
      update(part);
      return spread ? a(part).cwiseProduct(owned(part)).dot(b(part)) : a(part).dot(b(part));
    }));
  }
  template <class A> double norm(const A &a) const { return std::sqrt(dot(a, a)); }
  template <class A> double largest_magnitude(const A &a) const {
    return max(
        portions.largest(a.size(), [&](auto part) { return a(part).template lpNorm<Eigen::Infinity>(); }));
  }
  bool all_finite(const Vector &a) const {
    return !any(!std::isfinite(portions.sum(a.size(), [&](auto part) { return (0 * a(part)).sum(); })));
  }

  /// How this rank's entries are spread over its threads.
  Portions portions;

private:
  /// What each peer has at the entries that it shares with this rank.
  std::vector<std::vector<double>> values_of_peers(const Vector &values) const;

  bool spread = false;
  Eigen::Index common_entries = 0;
  Vector owned;
  std::vector<int> peers;               ///< ascending
  std::vector<std::vector<int>> shared; ///< the entries for each peer, in an order that both know
};

inline const Layout &one_rank() {
  static const Layout layout;
  return layout;
}

/// Records of equal length, by key.
struct Records {
  std::vector<std::int64_t> keys;
  std::vector<double> values;
};

/// Those of the wanted records that some rank holds, in the order of `wanted`.
Records fetch(const Records &held, const std::vector<std::int64_t> &wanted, std::size_t length);

} // namespace glofrac::parallel
