#include <glofrac/body/places_in_use.h>
#include <glofrac/fem/face_integration.h>
#include <glofrac/input/text.h>
#include <glofrac/mesh/place_normals.h>

#include <fmt/format.h>

namespace glofrac {
namespace {

/// The words for the components: the translations, and then the rotations.
std::vector<std::string> component_names(int dim) {
  if (dim == 2)
    return {"x", "y", "rotation"};
  return {"x", "y", "z", "rotation_x", "rotation_y", "rotation_z"};
}

} // namespace

template <int dim>
PlacesInUse<dim>::PlacesInUse(const input::Parameters &parameters, const mesh::Specimen<dim> &specimen,
                              const input::Tables &tables)
    : specimen(specimen), axisymmetric(dim == 2 && parameters["Material/Plane"].text() == "axisymmetric"),
      definitions(parameters["Geometry/Places"]), tables(tables) {
  for (const input::Entry &item : parameters["Loading/Rigid"].items())
    if (mesh::Place<dim> &found = find(input::canonical(item.text()), item); !is_rigid(&found)) {
      found.keep_fine();
      rigid.push_back(&found);
    }
}

template <int dim>
mesh::Place<dim> &PlacesInUse<dim>::find(const std::string &name, const input::Entry &use) {
  return all.try_emplace(name, specimen, definitions, name, use, axisymmetric).first->second;
}

template <int dim>
const mesh::Place<dim> &PlacesInUse<dim>::define(const std::string &name, const std::string &definition,
                                                 const input::Entry &use) {
  const std::string typed = input::canonical(name.substr(0, name.find(' ')));
  return all.try_emplace(name, specimen, use.piece(typed + ": " + definition), typed, use, axisymmetric)
      .first->second;
}

template <int dim>
std::optional<LoadItem<dim>> PlacesInUse<dim>::read_slanted(const std::string &name, const input::Entry &item,
                                                            const input::Entry &value) {
  const std::string along = " along ";
  const std::size_t start = name.find(along);
  const std::size_t last_blank = name.rfind(' ');
  if (start == std::string::npos && (last_blank == std::string::npos || name.substr(last_blank) != " normal"))
    return std::nullopt;
  LoadItem<dim> result{&find(name.substr(0, std::min(start, last_blank)), item), -1,
                       input::Expression(value, input::Expression::Variables::space_and_load, tables)};
  if (start == std::string::npos) {
    if (is_rigid(result.place))
      item.fail(fmt::format(
          R"(has "{}", but a rigid place has no one normal. Give the direction with "along".)", item.text()));
    result.slants = [normals = std::make_shared<mesh::PlaceNormals<dim>>(specimen, *result.place, item)](
                        const mesh::Point<dim> &position) { return normals->at(position); };
    return result;
  }
  std::vector<input::Expression> axes;
  for (const input::Entry &field :
       item.piece(name.substr(start + along.size())).fields(dim == 2 ? "nx, ny" : "nx, ny, nz"))
    axes.emplace_back(field, input::Expression::Variables::space);
  if (std::all_of(axes.begin(), axes.end(), [](const input::Expression &axis) { return axis.is_zero(); }))
    item.fail(fmt::format("has \"{}\", whose direction is zero.", item.text()));
  // A direction that vanishes at a point, as the hoop does on its axis, holds nothing there.
  const double least = axes[0].varies_in_space() || axes[1].varies_in_space()
                           ? 1e-9 * (specimen.mesh.highest - specimen.mesh.lowest).norm()
                           : 0;
  result.slants = [axes, least](const mesh::Point<dim> &position) {
    const mesh::Point<dim> direction =
        mesh::Point<dim>::NullaryExpr([&](Eigen::Index k) { return axes[k](position); });
    return std::vector<mesh::Point<dim>>(direction.norm() > least ? 1 : 0, direction.normalized());
  };
  return result;
}

template <int dim>
std::vector<LoadItem<dim>> PlacesInUse<dim>::read_items(const input::Entry &entry, Form form) {
  const std::string usage = form == Form::pressure      ? "PLACE: EXPRESSION"
                            : form == Form::within_body ? "COMPONENT: EXPRESSION"
                                                        : "PLACE COMPONENT: EXPRESSION";
  const std::vector<std::string> words = component_names(dim);
  std::vector<LoadItem<dim>> items;
  for (const input::Entry &item : entry.items()) {
    const auto [name, text] = item.named(usage);
    const auto value = [&, &text = text] {
      return input::Expression(text, input::Expression::Variables::space_and_load, tables);
    };
    if (form == Form::pressure) {
      items.push_back({&find(name, item), -1, value()});
      continue;
    }
    if (auto slanted = form == Form::support ? read_slanted(name, item, text) : std::nullopt) {
      items.push_back(std::move(*slanted));
      continue;
    }
    const bool may_turn = form == Form::support || form == Form::force;
    const std::size_t last_word = name.rfind(' ') + 1;
    const auto end = may_turn ? words.end() : words.begin() + dim;
    const auto word = std::find(words.begin(), end, name.substr(last_word));
    if (word == end || (last_word == 0) != (form == Form::within_body))
      item.fail(fmt::format(R"(has the item "{}". Write "{}", where the component is {}{}.)", item.text(),
                            usage, dim == 2 ? "x or y" : "x, y or z",
                            !may_turn || rigid.empty() ? ""
                            : dim == 2                 ? ", or rotation"
                                                       : ", or rotation_x to rotation_z"));
    const mesh::Place<dim> *where = last_word == 0 ? nullptr : &find(name.substr(0, last_word - 1), item);
    const auto component = static_cast<int>(word - words.begin());
    if (component >= dim && !can_turn(where))
      item.fail(fmt::format("turns \"{}\", which is not rigid. Add it to Loading/Rigid.",
                            name.substr(0, last_word - 1)));
    if (axisymmetric && can_turn(where) && form != Form::support && component != 1)
      item.fail(
          fmt::format("has \"{}\", but a rigid ring cannot widen or turn. Load it along y.", item.text()));
    items.push_back({where, component, value()});
  }
  return items;
}

template <int dim>
std::optional<input::Expression> PlacesInUse<dim>::read_field(const input::Entry &entry) const {
  if (entry.empty())
    return std::nullopt;
  return input::Expression(entry, input::Expression::Variables::space_and_load, tables);
}

template <int dim>
void PlacesInUse<dim>::measure(const mesh::Place<dim> &place, const mesh::Patch<dim> &patch) {
  using Moments = Eigen::Matrix<double, dim + 1, dim + 1>;
  const auto add = [](Moments &sum, const mesh::Point<dim> &position, double weight) {
    const Eigen::Matrix<double, dim + 1, 1> powers = position.homogeneous();
    sum += weight * powers * powers.transpose();
  };
  const auto moments = [&](const mesh::Mesh<dim> &mesh, const mesh::Selection<dim> &part) {
    Moments sum = Moments::Zero();
    for (const mesh::Face<dim> &face : part.faces)
      integrate_face(mesh, face, [&](const mesh::Point<dim> &position, const auto &weights) {
        add(sum, position, part.circumference(position) * weights.sum());
      });
    for (const mesh::OpenFace<dim> *face : part.cut_faces)
      for (const mesh::SurfacePoint<dim> &point : face->points)
        add(sum, point.position, part.circumference(point.position) * point.area.norm());
    return sum;
  };
  const mesh::Selection<dim> fine = place.on(patch);
  Moments sum = moments(patch.mesh(), fine);
  for (std::size_t k = 0; k < fine.fractions.size(); ++k)
    add(sum, patch.mesh().nodes[fine.nodes[k]], fine.fractions[k]);
  parallel::sum(sum.data(), sum.size());
  const mesh::Selection<dim> coarse = place.on_complement(patch.covered());
  sum += moments(specimen.mesh, coarse);
  for (std::size_t k = 0; k < coarse.fractions.size(); ++k)
    add(sum, specimen.mesh.nodes[coarse.nodes[k]], coarse.fractions[k]);
  const mesh::Point<dim> centre = sum.col(dim).template head<dim>() / sum(dim, dim);
  extents[&place] = {parallel::any(!fine.fractions.empty() || !coarse.fractions.empty()) ? 0 : sum(dim, dim),
                     centre,
                     sum.template topLeftCorner<dim, dim>() - sum(dim, dim) * centre * centre.transpose()};
}

template <int dim>
void PlacesInUse<dim>::refuse_area(const input::Entry &entry, const mesh::Place<dim> &place) {
  entry.fail(fmt::format("acts on \"{}\", which has no area. Name a stretch of the boundary.", place.name()));
}

template <int dim> void PlacesInUse<dim>::check(const mesh::Patch<dim> &patch) const {
  const auto is_on_patch = [&](const mesh::Place<dim> &place) {
    const mesh::Selection<dim> fine = place.on(patch);
    return parallel::any(!fine.nodes.empty() || !fine.cut_faces.empty());
  };
  for (const auto &[name, place] : all)
    if (name != "Axis" && !is_on_patch(place) && place.on_complement(patch.covered()).nodes.empty())
      place.use().fail(fmt::format("names the place \"{}\", which holds no node. An expression must hold "
                                   "somewhere on the boundary, and a slit has lips only along fine edges.",
                                   name));

  for (const auto &[place, extent] : extents) {
    if ((is_rigid(place) || extent.area == 0) && !place->is_discrete() &&
        place->on_complement(patch.covered()).nodes.size() > place->outer_nodes().size() &&
        !patch.is_nested())
      place->use().fail(fmt::format("needs fine cells all around \"{}\", but Local domain/Mesh file does not "
                                    "cover it. Make that mesh larger.",
                                    place->name()));
  }
}

template class PlacesInUse<2>;
template class PlacesInUse<3>;

} // namespace glofrac
