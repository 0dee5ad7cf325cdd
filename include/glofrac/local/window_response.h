#pragma once

#include <glofrac/local/scheme.h>
#include <glofrac/local/window.h>

namespace glofrac {

/// A window that stands in for the body under path control. The rest is linear and keeps its d, so it scales
/// with the load factor, and its part of the controlled quantity is known without visiting it.
template <int dim> class WindowResponse final : public LoadResponse {
public:
  /// `part` is what entering the window has just returned.
  WindowResponse(const FractureProblem<dim> &whole, const Window<dim> &window, WindowProblem<dim> &part,
                 const Gauge<dim> &gauge)
      : part(part), gauge(gauge), first_t(part.t()), first_energy(part.fracture_energy()),
        first(gauge.body.read(gauge.control.quantity())) {
    if (!gauge.weights)
      return;
    functional = window.condense(gauge.weights(whole.fine_part()), first.value);
    // The window's own weights may follow its d, so each reading takes them anew.
    functional.slope -= gauge.weights(part.fine_part());
  }

  void solve_frozen(double t, bool with_phase_field, Work &work) override {
    scale_to(t);
    part.solve_at_iterate(with_phase_field, work);
  }

  Reading read(const std::string & /*quantity*/) const override {
    const double factor = part.t() / first_t;
    return {
        gauge.weights
            ? part.layout().sum(factor * functional.offset +
                                (functional.slope + gauge.weights(part.fine_part())).dot(part.displacement()))
            : first.value + part.model.specimen.thickness * (part.fracture_energy() - first_energy),
        factor * factor * first.elastic_energy, factor * first.largest_displacement};
  }

  Reading estimate(const std::string &quantity, Work &work) override {
    part.solve_at_iterate(false, work, sweep_reduction);
    return read(quantity);
  }

  /// Throws NotConverged for a load so far from the first that the rest is unlikely to keep its d.
  bool scale_to(double t) override {
    constexpr double largest_ratio = 2;
    if (!(t / first_t < largest_ratio && t / first_t > 1 / largest_ratio))
      throw solvers::NotConverged("the load has left the range of a window");
    part.scale_to(t);
    return true;
  }

  double accuracy() const override { return gauge.body.accuracy(); }

private:
  WindowProblem<dim> &part;
  const Gauge<dim> &gauge;
  /// The load factor, the window's fracture energy and the body's reading on entering.
  double first_t, first_energy;
  Reading first;
  typename Window<dim>::Functional functional{};
};

} // namespace glofrac
