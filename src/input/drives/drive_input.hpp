#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/drives/drive_file.hpp"
#include "model/existing_drive.hpp"
#include "pmsm_synth/input/motor_file.hpp"

// A drive's configuration goes through the same keys, shared files and settings as a motor file.
// All functions throw InputError.
namespace pmsm_synth {

/// A motor file or, if `drive` is there, the configuration that this was read from.
struct AnyFile {
  Source source;
  std::optional<DriveFile> drive;
  std::string default_name;
};

/// A drive's file states no target, so it asks for the highest bandwidth.
MotorFile read_for_design(const MotorReader& reader, const AnyFile& file);

struct DriveInput {
  MotorFile file;  ///< with only those assumptions and warnings that bear on the loop
  ExistingDrive drive;
};

/// It needs no magnet constant, current or speed, and no pole count unless a speed is mechanical.
DriveInput read_for_audit(const MotorReader& reader, const AnyFile& file);

/// The same under the firmware that `to` names, or else the file's own. It needs no gains.
DriveInput read_for_export(const MotorReader& reader, const AnyFile& file, std::string_view to);

struct ImportedKey {
  std::string key;
  std::vector<std::string> values;  ///< as typed; two for a spread, and none if it is missing
  bool is_text = false;             ///< even if it looks like a number
  std::string from;
};

struct Imported {
  std::vector<ImportedKey> keys;  ///< in the order of the table of fields
  std::vector<std::string> warnings;
};

Imported read_for_import(const MotorReader& reader, const AnyFile& file);

}  // namespace pmsm_synth
