// Feeds seeded mutations of small valid files to the parsers. Each must give a result or an input::Error.

#include <glofrac/input/error.h>
#include <glofrac/input/expression.h>
#include <glofrac/input/prm_reader.h>
#include <glofrac/mesh/import.h>
#include <glofrac/output/checkpoint.h>

#include <fmt/core.h>
#include <unistd.h>
#include <zlib.h>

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
                                                  "\n*Instance, name=a, part=Plate\n"};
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
  bytes += fmt::format("{:08x}", crc32_z(0, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size()));
  if (!output::Checkpoint::parse(bytes))
    throw input::Error("damaged");
}

template <int dim> void parse_mesh(const Path &file) {
  mesh::import_mesh<dim>(input::Entry("", "", file));
}

void run(const Path &tests, const Path &scratch, int rounds) {
  const auto sample = [&](const char *name) { return output::read_file(tests / name); };
  const output::Checkpoint checkpoint{3, 0.5, 1, 2, {{"Method", "x"}}, {"w"}, {{"a", {1, 2}}, {"b", {}}}};
  const std::vector<std::tuple<const char *, std::string, void (*)(const Path &)>> targets = {
      {"prm", sample("cases/small_notch.prm"), parse_prm},
      {"Abaqus", sample("cases/assembly.inp"), parse_mesh<2>},
      {"UCD 2D", sample("cases/notched.ucd"), parse_mesh<2>},
      {"UCD 3D", sample("cases/cube.ucd"), parse_mesh<3>},
      {"checkpoint", checkpoint.serialize(), parse_checkpoint}};
  std::mt19937 generator(1);
  for (const auto &[name, valid, parse] : targets) {
    output::write_file(scratch, valid);
    parse(scratch);
    int refused = 0;
    for (int round = 0; round < rounds; ++round) {
      output::write_file(scratch, mutate(valid, generator));
      alarm(20); // a hang ends the process, and leaves its input in the scratch file
      try {
        parse(scratch);
      } catch (const input::Error &) {
        ++refused;
      }
    }
    fmt::print("{}: {} mutations read, {} refused\n", name, rounds - refused, refused);
  }
}

} // namespace
} // namespace glofrac::fuzz

/// Arguments: the folder of the tests, a scratch file, and the number of mutations of each sample.
int main(int argc, char **argv) { // NOLINT(bugprone-exception-escape): any other exception is a finding
  if (argc != 4)
    return 2;
  glofrac::fuzz::run(argv[1], argv[2], std::stoi(argv[3]));
}
