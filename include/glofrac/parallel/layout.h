#pragma once

#include <glofrac/parallel/portions.h>
#include <glofrac/parallel/ranks.h>

namespace glofrac::parallel {

/// How a nodal vector is spread over the ranks. Each holds the entries of its own cells, so the nodes between
/// two ranks exist on both. A vector is either *whole* (consistent), with the same value in each copy of an
/// entry, or a *contribution* (additive), whose copies sum to the value. Cell loops take whole vectors and
/// give contributions.
class Layout {
public:
  using Vector = Eigen::VectorXd;

  /// Describes a vector that one rank has to itself, so that no operation communicates.
  Layout() = default;
  /// All ranks call this together, and each gives a node the same id. After the listed nodes come `n_common`
  /// more, which every rank holds.
  explicit Layout(const std::vector<std::int64_t> &node_ids, int n_common = 0, int components = 1);

  bool distributed() const { return spread; }
  /// Whether this rank owns an entry. The owner is the lowest of the ranks that hold a copy.
  bool owns(Eigen::Index entry) const { return !spread || owned[entry] > 0; }
  /// Numbers the entries across all ranks, so that those which one rank owns are consecutive.
  std::vector<int> global_numbers(Eigen::Index size) const;

  /// Makes a contribution whole, by giving each copy of an entry the sum of all copies.
  void sum_contributions(Vector &values) const;
  /// Makes a whole vector a contribution, by setting the copies that this rank does not own to zero.
  Vector owned_part(const Vector &values) const { return spread ? values.cwiseProduct(owned) : values; }
  /// Gives each copy of an entry the largest value among them.
  void take_largest(Vector &values) const;

  /// These three combine one value from each rank that holds a part of the vector.
  double sum(double value) const { return spread ? parallel::sum(value) : value; }
  double max(double value) const { return spread ? parallel::max(value) : value; }
  bool any(bool flag) const { return spread ? parallel::any(flag) : flag; }

  /// The scalar product and the norms below take whole vectors, and count each entry once.
  template <class A, class B> double dot(const A &a, const B &b) const {
    return dot_after([](auto /*part*/) {}, a, b);
  }
  /// Calls update(part) on each part just before it enters the scalar product, which saves a second loop.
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
  /// Returns the values that each peer has at the entries which both it and this rank hold.
  std::vector<std::vector<double>> values_of_peers(const Vector &values) const;

  bool spread = false;
  Eigen::Index common_entries = 0;
  /// This is 1 at the entries that this rank owns, and 0 at the others.
  Vector owned;
  /// The peers are the ranks that hold some of this rank's nodes too, in ascending order.
  std::vector<int> peers;
  /// For each peer, this lists the entries that both hold, in an order on which both agree.
  std::vector<std::vector<int>> interface_entries;
};

inline const Layout &one_rank() {
  static const Layout layout;
  return layout;
}

/// A table of records of equal length. The record of keys[k] is the kth run of that length in `values`.
struct Records {
  std::vector<std::int64_t> keys;
  std::vector<double> values;
};

/// Collects the wanted records from the ranks that hold them, in the order of `wanted`. A key that no rank
/// holds is left out. All ranks call this together.
Records fetch(const Records &held, const std::vector<std::int64_t> &wanted, std::size_t length);

} // namespace glofrac::parallel
