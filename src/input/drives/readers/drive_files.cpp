#include "input/drives/readers/drive_files.hpp"

#include <algorithm>

#include "input/drives/readers/configuration.hpp"
#include "input/text/json_entries.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

enum class DriveFormat {
  none,
  vesc,
  odrive,
  moteus_dump,
  moteus_log,
  broken_json,
  vesc_header,
  st_header,
  other_header
};

struct Recognised {
  DriveFormat format = DriveFormat::none;
  std::string text;
  Configuration json;

  [[nodiscard]] bool is_header() const { return format >= DriveFormat::vesc_header; }
};

DriveFormat header_format(std::string_view text) {
  if (is_vesc_header(text)) return DriveFormat::vesc_header;
  return is_st_header(text) ? DriveFormat::st_header : DriveFormat::other_header;
}

void refuse_axis(const std::string& origin, std::optional<int> axis) {
  if (axis.value_or(0) != 0)
    throw InputError({origin + ": --axis: only one motor is read from this; leave the option out"});
}

Recognised recognise(const Source& file) {
  Recognised result{.json = {.origin = file.origin}};
  // One that is too large is left to the motor reader, which refuses it.
  if (file.bytes.size() > max_file_bytes) return result;
  result.text = decode_text(file.bytes).value_or("");
  const auto mentions = [&](const char* word) { return contains(result.text, word); };
  if (trimmed(result.text).starts_with('<')) {
    result.format = DriveFormat::vesc;
  } else if (is_c_header(result.text)) {
    result.format = header_format(result.text);
  } else if (is_moteus_dump(result.text)) {
    result.format = DriveFormat::moteus_dump;
  } else if (mentions("winding_resistance") ||
             (mentions("\"axis") &&
              (mentions("pole_pairs") || mentions("current_control_bandwidth")))) {
    try {
      for (const Entry& entry : read_leaves(file)) result.json.values[entry.key] = entry.value.text;
    } catch (const InputError&) {
      // The motor reader says what is wrong with it.
      if (trimmed(result.text).starts_with('{')) result.format = DriveFormat::broken_json;
    }
    // A motor file may hold any of a drive's keys as notes of its own.
    if (result.json.has("R") || result.json.has("R_ll") ||
        result.json.has_key_that_starts("envelope."))
      result.json.values.clear();
    if (is_moteus_log(result.json)) result.format = DriveFormat::moteus_log;
    if (!odrive_axes(result.json).empty()) result.format = DriveFormat::odrive;
  }
  return result;
}

bool holds_drive(const Recognised& found) {
  // These are also taken for other XML, and for a few settings, so as to explain what is missing.
  if (found.format == DriveFormat::vesc_header) return contains(found.text, "MCCONF_FOC_MOTOR_R");
  if (found.format == DriveFormat::st_header)
    return contains(found.text, "POLE_PAIR_NUM") && contains(found.text, "TF_KPDIV");
  if (found.format == DriveFormat::other_header) return false;
  if (found.format == DriveFormat::vesc) return contains(found.text, "<foc_motor_r");
  if (found.format == DriveFormat::moteus_dump) return contains(found.text, "motor.");
  return found.format != DriveFormat::none;
}

}  // namespace

std::optional<DriveFile> read_drive_file(const Source& file, std::optional<int> axis) {
  const Recognised found = recognise(file);
  if (found.format == DriveFormat::odrive) return read_odrive(found.json, axis);
  refuse_axis(file.origin, axis);
  if (found.format == DriveFormat::vesc_header) return read_vesc_header(found.text, file.origin);
  if (found.format == DriveFormat::st_header) return read_st(file.origin, {file});
  if (found.format == DriveFormat::other_header) refuse_header(found.text, file.origin);
  if (found.format == DriveFormat::vesc) return read_vesc(found.text, file.origin);
  if (found.format == DriveFormat::moteus_dump) return read_moteus_dump(found.text, file.origin);
  if (found.format == DriveFormat::moteus_log) return read_moteus_log(found.json);
  if (found.json.has_key_that_starts("endpoints.axis")) {
    found.json.refuse(
        "this lists an ODrive's endpoints, and holds no values; save the configuration with "
        "\"odrivetool backup-config\"");
  }
  const auto of_axis = [](const auto& entry) { return entry.first.starts_with("axis"); };
  if (!found.json.values.empty() && std::ranges::all_of(found.json.values, of_axis)) {
    found.json.refuse(
        "this is only part of an ODrive's configuration; save the whole one with \"odrivetool "
        "backup-config\"");
  }
  return std::nullopt;
}

DriveFile read_drive_project(const std::string& origin, const std::vector<Source>& files,
                             std::optional<int> axis) {
  refuse_axis(origin, axis);
  return read_st(origin, files);
}

bool is_project_header(const Source& file) {
  const Recognised found = recognise(file);
  return found.format == DriveFormat::st_header ||
         (found.format == DriveFormat::other_header && !is_own_header(found.text));
}

std::vector<int> drive_axes(const Source& file) {
  try {
    const std::vector<int> axes = calibrated_odrive_axes(recognise(file).json);
    return axes.size() > 1 ? axes : std::vector<int>{};
  } catch (const InputError&) {
    return {};
  }
}

bool is_drive_file(const Source& file) { return holds_drive(recognise(file)); }

bool is_drive_file_or_header(const Source& file) {
  const Recognised found = recognise(file);
  return found.is_header() || holds_drive(found);
}

}  // namespace pmsm_synth
