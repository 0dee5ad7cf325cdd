#include <glofrac/output/files.h>

#include <fcntl.h>
#include <unistd.h>

#include <fstream>
#include <sstream>

namespace glofrac::output {

File::File(Path file_path, bool append)
    : path(std::move(file_path)),
      descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | (append ? O_APPEND : O_TRUNC), 0666)) {
  if (descriptor < 0)
    fail();
}

File::~File() {
  close(descriptor);
}

void File::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR)
      fail();
    bytes.remove_prefix(std::max<ssize_t>(written, 0));
  }
}

void File::sync() {
  if (fdatasync(descriptor) != 0 && errno != EINVAL)
    fail();
}

void File::fail() const {
  throw std::system_error(errno, std::generic_category(), "cannot write \"" + path.string() + "\"");
}

Draft::Draft(Path file_path, const std::function<void(File &)> &fill)
    : path(std::move(file_path)), partial(path.string() + ".partial") {
  try {
    File file(partial, false);
    fill(file);
  } catch (...) {
    discard();
    throw;
  }
}

Draft::~Draft() {
  if (!partial.empty())
    discard();
}

void Draft::discard() const {
  std::error_code ignored;
  std::filesystem::remove(partial, ignored);
}

void Draft::publish() {
  std::filesystem::rename(partial, path);
  partial.clear();
}

void write_file(const Path &path, std::string_view bytes, bool sync) {
  Draft draft(path, [&](File &file) {
    file.write(bytes);
    if (sync)
      file.sync();
  });
  draft.publish();
}

std::string read_file(const Path &path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

} // namespace glofrac::output
