#pragma once

#include <glofrac/formats/raw_mesh.h>

#include <Eigen/SparseCore>

#include <filesystem>

namespace glofrac::mesh {

/// A stiffness matrix as another program has exported it.
struct ExportedStiffness {
  /// The directions 1 to 3 are translations. A label that is not positive is a node of the program's own.
  struct Row {
    long long label;
    int direction;
  };

  /// CalculiX names a row more than once where it has made a solid of a shell or a beam.
  std::vector<Row> rows;
  /// The symmetric matrix, with both its triangles.
  Eigen::SparseMatrix<double> matrix;
  /// Whether rows without any stiffness are listed too, as CalculiX does.
  bool lists_all_rows = false;
};

/// Reads CalculiX's triplets, Abaqus' matrix input format or Matrix Market, telling them by their content. If
/// `row_list` is empty, the rows of numbered entries are named by the .dof file beside the matrix. Throws a
/// FormatError.
ExportedStiffness read_stiffness(const std::filesystem::path &file, std::filesystem::path row_list);

} // namespace glofrac::mesh
