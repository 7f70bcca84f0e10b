#include "support/drives.hpp"

#include "input/drives/readers/drive_files.hpp"
#include "pmsm_synth/input/text.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

Edits followed_by(Edits edits, const Edits& more) {
  edits.insert(edits.end(), more.begin(), more.end());
  return edits;
}

std::string edited(std::string text, const Edits& edits) {
  for (const auto& [from, to] : edits) {
    EXPECT_TRUE(contains(text, from));
    text = replaced(text, from, to);
  }
  return text;
}

}  // namespace

std::string drive_fixture(const std::string& name, const Edits& edits) {
  return edited(source_file("drives/" + name), edits);
}

std::string st_headers(const Edits& edits) {
  std::string text;
  for (const std::string_view name : project_headers)
    text += drive_fixture("pump/Inc/" + std::string(name));
  return edited(text, edits);
}

std::string drive_case(const std::string& name) { return source_file("tests/data/cases/" + name); }

Edits vesc_marked_by(const std::string& key, const Edits& more) {
  const bool old = key == "l_duty_start" || key == "foc_hfi_samples" || key == "foc_f_sw";
  return followed_by({{"foc_hfi_gain", key.starts_with("foc_f_") ? "unused" : key},
                      {"foc_f_zv", old ? "foc_f_sw" : "foc_f_zv"}},
                     more);
}

Edits odrive_06_edits(const Edits& more) {
  return followed_by({{"\"motor\": {\"config\"", "\"config\": {\"motor\""},
                      {"current_lim", "current_soft_max"},
                      {"R_wL_FF", "wL_FF"}},
                     more);
}

Edits moteus_kp_edits(const Edits& more) {
  return followed_by({{"servo.pid_dq_hz 200", "servo.pid_dq.kp 0.04\nservo.pid_dq.ki 80"},
                      {"motor.inductance", "# motor.inductance"},
                      {"servo.cross", "# servo.cross"}},
                     more);
}

AnyFile any_file(const std::string& text, std::optional<int> axis) {
  const Source source{"drive", text};
  return {source, read_drive_file(source, axis), "drive"};
}

DriveInput existing(const std::string& text, const Settings& settings) {
  return read_for_audit(MotorReader({}, settings), any_file(text));
}

AuditReport audited(const std::string& text, const Settings& settings) {
  const DriveInput input = existing(text, settings);
  return make_audit_report(input.file, audit(input.drive));
}

std::string audit_refusal(const std::string& text, const Settings& settings) {
  try {
    existing(text, settings);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

std::string lines_of(const std::vector<std::string>& texts) {
  std::string all;
  for (const std::string& text : texts) all += text + "\n";
  return all;
}

}  // namespace pmsm_synth::test
