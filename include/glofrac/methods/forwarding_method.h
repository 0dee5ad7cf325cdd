#pragma once

#include <glofrac/methods/method.h>

namespace glofrac {

/// A method that leaves the solving to another one, and exchanges its patch.
template <int dim> class ForwardingMethod : public Method {
public:
  explicit ForwardingMethod(std::unique_ptr<PatchMethod<dim>> inner) : inner(std::move(inner)) {}

  void solve_frozen(double t, bool with_phase_field, Work &work) override {
    inner->solve_frozen(t, with_phase_field, work);
  }
  Reading read(const std::string &quantity) const override { return inner->read(quantity); }
  Reading estimate(const std::string &quantity, Work &work) override {
    return inner->estimate(quantity, work);
  }
  bool scale_to(double t) override { return inner->scale_to(t); }
  double accuracy() const override { return inner->accuracy(); }
  double largest_displacement() const override { return inner->largest_displacement(); }
  Snapshot snapshot() const override { return inner->snapshot(); }
  std::vector<std::string> warnings() const override { return inner->warnings(); }
  void roll_back() override { inner->roll_back(); }

protected:
  const std::unique_ptr<PatchMethod<dim>> inner;
};

} // namespace glofrac
