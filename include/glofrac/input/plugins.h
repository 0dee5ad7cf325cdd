#pragma once

#include <glofrac/input/pattern.h>

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <tuple>

namespace glofrac::input {

/// The registry of one kind of plug-in: classes that make themselves known, each from its own file, with a
/// name, a help text and their parameters. In 2D a plug-in implements `Interface2` and is constructed from an
/// `Input2`. The types of 3D may differ.
template <class Interface2, class Input2, class Interface3 = Interface2, class Input3 = Input2>
struct Plugin {
  template <int dim> using Interface = std::conditional_t<dim == 2, Interface2, Interface3>;
  template <int dim> using Input = std::conditional_t<dim == 2, Input2, Input3>;
  template <int dim> using Factory = std::function<std::unique_ptr<Interface<dim>>(const Input<dim> &)>;

  /// Registers a class. Call it to initialize a constant in the class's file. The help is a sentence that
  /// begins with the name.
  template <class Derived2, class Derived3 = Derived2>
  static bool add(const std::string &name, std::string help = "", std::vector<Declaration> parameters = {}) {
    Plugin plugin{std::move(help),
                  std::move(parameters),
                  {[](const Input2 &input) { return std::make_unique<Derived2>(input); },
                   [](const Input3 &input) { return std::make_unique<Derived3>(input); }}};
    return all().emplace(name, std::move(plugin)).second;
  }

  /// Registers a class template, whose argument is the dimension.
  template <template <int> class Derived>
  static bool add(const std::string &name, std::string help = "", std::vector<Declaration> parameters = {}) {
    return add<Derived<2>, Derived<3>>(name, std::move(help), std::move(parameters));
  }

  static std::map<std::string, Plugin> &all() {
    static std::map<std::string, Plugin> plugins;
    return plugins;
  }

  /// The parameters of all plug-ins of this kind.
  static std::vector<Declaration> declarations() {
    std::vector<Declaration> result;
    for (const auto &[name, plugin] : all())
      result.insert(result.end(), plugin.parameters.begin(), plugin.parameters.end());
    return result;
  }

  /// The declaration of a parameter that chooses one plug-in by its name.
  static Declaration choice(const std::string &path, const std::string &default_name, std::string help) {
    std::vector<std::string> names;
    for (const auto &[name, plugin] : all()) {
      names.push_back(name);
      help += plugin.help.empty() ? "" : ' ' + plugin.help;
    }
    std::stable_partition(names.begin(), names.end(), [&](const auto &name) { return name == default_name; });
    return {path, default_name, Pattern::text(), help, names};
  }

  template <int dim = 2>
  static std::unique_ptr<Interface<dim>> make(const std::string &name, const Input<dim> &input) {
    return std::get<dim - 2>(all().at(name).factories)(input);
  }

  std::string help;
  std::vector<Declaration> parameters;
  std::tuple<Factory<2>, Factory<3>> factories;
};

/// The registry for an interface that is a template of the dimension.
template <template <int> class Interface, class Input2, class Input3 = Input2>
using SpatialPlugin = Plugin<Interface<2>, Input2, Interface<3>, Input3>;

} // namespace glofrac::input
