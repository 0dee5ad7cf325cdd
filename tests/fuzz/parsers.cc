// Feeds seeded mutations of small valid files to the parsers. Each must give a result or an input::Error.

#include <glofrac/formats/fields.h>
#include <glofrac/formats/stl.h>
#include <glofrac/formats/whole_deck.h>
#include <glofrac/input/csv.h>
#include <glofrac/input/error.h>
#include <glofrac/input/expression.h>
#include <glofrac/input/prm_reader.h>
#include <glofrac/input/sweep_plan.h>
#include <glofrac/mesh/import.h>
#include <glofrac/output/checkpoint.h>

#include <fmt/format.h>
#include <libdeflate.h>
#include <unistd.h>

#include <fstream>
#include <random>

namespace glofrac::fuzz {
namespace {

using output::Path;

std::string mutate(std::string text, std::mt19937 &generator) {
  static const std::vector<std::string> tokens = {"\n",
                                                  ",",
                                                  "*",
                                                  "=",
                                                  ";",
                                                  ":",
                                                  "\\",
                                                  "#",
                                                  "-1",
                                                  "0",
                                                  "1e308",
                                                  "nan",
                                                  "99999999999999",
                                                  "2147483648",
                                                  "\xFF\xFE",
                                                  std::string(1, '\0'),
                                                  "\nend\n",
                                                  ", generate\n",
                                                  "\n*End Instance\n",
                                                  "\n*End Part\n",
                                                  "\n*Instance, name=a, part=Plate\n",
                                                  "\n*Include, input=syntax_nodes.inp\n",
                                                  "\n*Include, input=syntax.inp\n",
                                                  "\n*System\n",
                                                  "\n*Tie\n",
                                                  "\n*MPC\n",
                                                  "\n*User Element, type=CPS4, nodes=3\n",
                                                  ", elset=all",
                                                  "\"",
                                                  "<half>",
                                                  "\nINCLUDE 'syntax.bdf'\n",
                                                  "\n+",
                                                  "\t",
                                                  "\n    -1\n",
                                                  "\nBINARY\n",
                                                  "\nCELL_TYPES 2\n"};
  for (auto edits = 1 + generator() % 3; edits > 0 && !text.empty(); --edits) {
    const std::size_t at = generator() % text.size();
    const std::size_t length = 1 + generator() % (generator() % 2 == 0 ? 3 : 60);
    switch (generator() % 6) {
    case 0:
      text.erase(at, length);
      break;
    case 1:
      text.insert(generator() % text.size(), text.substr(at, length));
      break;
    case 2:
      text[at] = static_cast<char>(generator());
      break;
    case 3:
      text[at] = static_cast<char>('0' + generator() % 10);
      break;
    case 4:
      text.resize(generator() % 8 == 0 ? at : text.size());
      break;
    default:
      text.insert(at, tokens[generator() % tokens.size()]);
    }
  }
  return text;
}

/// Reads every value in every way that a parameter can be read.
void parse_prm(const Path &file) {
  for (const input::Statement &statement : input::read_prm(file))
    for (const input::Entry &item : input::Entry(statement.location, statement.name, statement.value).items())
      for (const auto &read : std::vector<std::function<void()>>{
               [&] { item.integer(0, 10); }, [&] { item.fields("x, y")[1].number(); },
               [&] {
                 input::Expression(item.named("").second, input::Expression::Variables::space_and_load);
               }})
        try {
          read();
        } catch (const input::Error &) {
          continue;
        }
}

/// The checksum is mended, or the parser would never get past it.
void parse_checkpoint(const Path &file) {
  std::string bytes = output::read_file(file);
  bytes.resize(std::max<std::size_t>(bytes.size(), 8) - 8);
  bytes += fmt::format("{:08x}", libdeflate_crc32(0, bytes.data(), bytes.size()));
  if (!output::Checkpoint::parse(bytes))
    throw input::Error("damaged");
}

template <int dim> void parse_mesh(const Path &file) {
  mesh::import_mesh<dim>(input::Entry("", "", file));
}

void parse_sweep(const Path &file) {
  const input::SweepPlan plan({file},
                              {{"Fracture/Toughness", "1"}, {"Geometry/Size", "1, 1"}, {"Method", "x"}});
  plan.member(plan.size() - 1);
}

void parse_number_table(const Path &file) {
  input::read_number_table(file);
}

/// The reader's callers are the ones that turn a FormatError into an input::Error.
template <class Read> void parse_format(const Read &read) {
  try {
    read();
  } catch (const mesh::FormatError &error) {
    throw input::Error(error.what());
  }
}

void parse_model(const Path &file) {
  parse_format([&] { mesh::read_model_deck(file, 0); });
}

void parse_stl(const Path &file) {
  parse_format([&] { mesh::read_stl(file); });
}

void parse_field(const Path &file) {
  std::vector<std::string> notes;
  for (const auto &[name, value] :
       mesh::read_fields(input::Entry("", "", "f: " + file.string()), notes).variables)
    value({0.5, 0.5, 0});
}

/// Mutates the file `changed`, and has `parse` read `opened`, which is the same file or includes it.
struct Target {
  std::string changed;
  void (*parse)(const Path &);
  std::string opened = changed;
};

/// A triangle in VTK's binary form, whose numbers are big-endian.
std::string binary_vtk() {
  const auto words = [](const std::vector<std::uint32_t> &values) {
    std::string bytes;
    for (const std::uint32_t value : values)
      for (const unsigned shift : {24U, 16U, 8U, 0U})
        bytes += static_cast<char>(value >> shift);
    return bytes;
  };
  constexpr std::uint32_t one = 0x3F800000;
  return "# vtk DataFile Version 2.0\ntitle\nBINARY\nDATASET UNSTRUCTURED_GRID\nPOINTS 3 float\n" +
         words({0, 0, 0, one, 0, 0, 0, one, 0}) + "\nCELLS 1 4\n" + words({3, 0, 1, 2}) + "\nCELL_TYPES 1\n" +
         words({5});
}

void run(const Path &tests, const Path &folder, int rounds) {
  std::filesystem::remove_all(folder);
  std::filesystem::create_directories(folder);
  for (const char *samples : {"cases", "cases/fields", "meshes"})
    std::filesystem::copy(tests / samples, folder);
  const output::Checkpoint checkpoint{3, 0.5, 1, 2, {{"Method", "x"}}, {"w"}, {{"a", {1, 2}}, {"b", {}}}};
  output::write_file(folder / "checkpoint", checkpoint.serialize());
  output::write_file(folder / "binary.vtk", binary_vtk());
  output::write_file(folder / "sweep.csv",
                     "sep=;\nStudy;;\n;Fracture/Toughness;Geometry/Size;Remarks\n;[N/mm];;\n"
                     "0;1.250,5;\"1, 2\";a\n1;2,7E-3;;\"b \"\"c\"\"\"\nTotal;3\n");
  output::write_file(folder / "load.csv",
                     "Test 7\n,t,F\n0,0,0\n1,0.5,\"1,250\"\n# remark\n2,1,'5%\nend of test\n");
  output::write_file(folder / "flaw.stl", "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 "
                                          "0\nvertex 0 1 0\nendloop\nendfacet\nendsolid a\n");
  const std::vector<Target> targets = {{"small_notch.prm", parse_prm},
                                       {"sweep.csv", parse_sweep},
                                       {"load.csv", parse_number_table},
                                       {"assembly.inp", parse_mesh<2>},
                                       {"syntax.inp", parse_mesh<2>},
                                       {"syntax_nodes.inp", parse_mesh<2>, "syntax.inp"},
                                       {"syntax_joints.inp", parse_mesh<2>, "syntax.inp"},
                                       {"uel.inp", parse_mesh<2>},
                                       {"hanging.inp", parse_mesh<2>},
                                       {"solids.inp", parse_mesh<3>},
                                       {"syntax.bdf", parse_mesh<2>},
                                       {"syntax_grids.bdf", parse_mesh<2>, "syntax.bdf"},
                                       {"square.mesh", parse_mesh<2>},
                                       {"square.unv", parse_mesh<2>},
                                       {"square.vtk", parse_mesh<2>},
                                       {"binary.vtk", parse_mesh<2>},
                                       {"notched.ucd", parse_mesh<2>},
                                       {"cube.ucd", parse_mesh<3>},
                                       {"model.inp", parse_model},
                                       {"heat.frd", parse_field},
                                       {"heat.vtu", parse_field},
                                       {"stress.csv", parse_field},
                                       {"flaw.stl", parse_stl},
                                       {"checkpoint", parse_checkpoint}};
  std::mt19937 generator(1);
  for (const auto &[name, parse, opened] : targets) {
    const std::string valid = output::read_file(folder / name);
    parse(folder / opened);
    int refused = 0;
    for (int round = 0; round < rounds; ++round) {
      std::ofstream(folder / name, std::ios::binary) << mutate(valid, generator);
      alarm(20); // A hang ends the process, and leaves its input in the folder.
      try {
        parse(folder / opened);
      } catch (const input::Error &) {
        ++refused;
      }
    }
    output::write_file(folder / name, valid);
    fmt::print("{}: {} mutations read, {} refused\n", name, rounds - refused, refused);
  }
}

} // namespace
} // namespace glofrac::fuzz

/// The arguments are the folder of the tests, a scratch folder, and the number of mutations of each sample.
int main(int argc, char **argv) { // NOLINT(bugprone-exception-escape): any other exception is a finding
  if (argc != 4)
    return 2;
  glofrac::fuzz::run(argv[1], argv[2], std::stoi(argv[3]));
}
