#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "cli/files.hpp"
#include "input/drives/drive_input.hpp"
#include "input/tables/csv_table.hpp"

namespace pmsm_synth::cli {

/// Whether a file on the command line is a CSV table. False for the ending .json, whatever it
/// holds.
bool is_table(const fs::path& path, const Source& content, const std::vector<ColumnRule>& rules);

/// A motor of a batch: a file, a project, or a row of a table.
struct Found {
  std::string path;
  std::string stem;     ///< where its outputs go below the output folder; unique in the batch
  std::string problem;  ///< set if `path` could not be searched or read
  /// Of a file that was read to tell whether it is a table, since a pipe cannot be read again.
  std::shared_ptr<const Source> content;
  std::vector<fs::path> project;  ///< the files of a firmware's project
  std::shared_ptr<const CsvTable> table;
  std::size_t index = 0;     ///< among the table's motors
  std::optional<int> axis;   ///< of a drive
  bool shares_file = false;  ///< with another axis of the batch

  /// What messages call it.
  [[nodiscard]] std::string origin() const;
  /// The start of the names in its header.
  [[nodiscard]] std::string prefix() const;
  /// Hands its file to `reading`. Throws if there is a `problem`, or a fault in the motor.
  [[nodiscard]] MotorFile read(const std::function<MotorFile(const AnyFile&)>& reading) const;
};

/// The files among the inputs, and the .json files in the folders among them at any depth, each
/// once and sorted by `stem`; then the rows of the tables among them, in their order. With --audit,
/// folders are also searched for drives' configurations of any name. Without --axis, each
/// calibrated axis of a drive is a motor. In folders it passes over hidden entries, the program's
/// own outputs, and what is in `seen` already. What it finds is added to `seen`.
std::vector<Found> find_motors(const Options& options, const std::vector<ColumnRule>& rules,
                               FileSet& seen);

}  // namespace pmsm_synth::cli
