#include "input/drives/drive_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/drives/drive_statements.hpp"
#include "input/drives/top_speed.hpp"
#include "input/keys/statements.hpp"
#include "input/keys/steps.hpp"
#include "input/text/words.hpp"
#include "model/envelope_currents.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

StatedTargets stated_targets(const Statements& statements, const Target& target) {
  // The "highest" that `import` writes is for a design, and asks nothing of the drive.
  StatedTargets stated{
      .max_delay = target.max_delay,
      .highest = target.highest_bandwidth && !statements.find("target.bandwidth")->assumed};
  if (statements.has("target.bandwidth") && !target.highest_bandwidth)
    stated.bandwidth = target.bandwidth;
  if (statements.has("target.max_peak")) stated.max_peak = target.max_peak;
  if (statements.has("target.response")) stated.response = target.response;
  return stated;
}

void note_unjudged_keys(const Statements& statements, std::vector<std::string>& assumptions) {
  constexpr std::string_view judged =
      "target.bandwidth target.max_delay target.max_peak target.response";
  std::vector<std::string_view> keys;
  for (const auto& [key, statement] : statements.by_key) {
    if (!statements.has(key) || is_among(key, judged)) continue;
    if (key.starts_with("target.")) keys.push_back(key);
    if (key == "joint.stiffness") keys.emplace_back("joint");
  }
  if (!keys.empty()) add_to(assumptions, "not judged here: {}", fmt::join(keys, ", "));
}

/// A tolerance that comes with a value, as in "0.30-0.32 Ohm", says nothing of the temperature.
void settle_corners(ExistingDrive& drive, const Statements& statements) {
  const Tolerance stated = drive.spec.tolerance.value_or(Tolerance{});
  // Tolerances of nothing but zeros ask for the nominal motor alone.
  const bool nominal = statements.has_section("tolerance") && stated == Tolerance{};
  drive.tries_hot_winding = !nominal && !statements.has("tolerance.R");
  drive.tries_inductance = !nominal && !statements.has("tolerance.L") && stated.L == Spread{};
}

void settle_delay(DriveInput& input, const Statements& statements) {
  using Loading = Firmware::Loading;
  if (statements.has("drive.update_delay") || statements.has("drive.delay_samples")) return;
  ExistingDrive& drive = input.drive;
  const Loading loading = drive.firmware->loading;
  const double rate = drive.sampling_frequency();
  const double pwm = drive.spec.drive.pwm_frequency.value_or(rate);
  if (loading == Loading::before_sample) {
    drive.spec.drive.update_delay_periods = delay_before_sample(rate / std::max(pwm, rate));
    input.file.assumptions.emplace_back(
        "drive.update_delay = until half a period of the PWM before the next sample");
  }
  // With two samples to a period of the PWM, there is no earlier moment to load the duties.
  const bool has_choice = rate <= pwm || drive.doubts_any(doubt::rate);
  if (loading == Loading::period_or_half || (loading == Loading::carrier_ends && has_choice)) {
    drive.doubts |= doubt::delay;
    input.file.assumptions.emplace_back(
        "drive.update_delay = 100 % of a period; it is 50 % if the interrupt is short, which is "
        "not confirmed");
  }
}

void note_firmware(DriveInput& input, const Statements& statements) {
  const ExistingDrive& drive = input.drive;
  const Firmware& firmware = *drive.firmware;
  if (!firmware.law_confirmed) {
    add_to(input.file.assumptions,
           "gains.firmware = {}: its source is closed, so it is taken to have the law of its "
           "predecessor; the other gains keys override that",
           firmware.name);
  }
  if (firmware.tuning == Firmware::Tuning::bandwidth &&
      (!drive.has_gains || !statements.has("gains.model_R"))) {
    input.file.assumptions.emplace_back(
        "gains.model_R, model_L_d, model_L_q = the motor's: the firmware makes its gains of the "
        "winding that it has measured itself");
  }
  const Statement* bandwidth = statements.find("gains.bandwidth");
  if (firmware.tuning == Firmware::Tuning::bandwidth && firmware.bandwidth_unit == 1 &&
      drive.has_gains && bandwidth != nullptr && !bandwidth->has_unit) {
    add_to(input.file.warnings,
           "gains.bandwidth has no unit and was read as {0:g} Hz, but the setting of {1} "
           "is in rad/s. Write \"{0:g} rad/s\" if that was meant.",
           bandwidth->number, firmware.title);
  }
  if (!firmware.name.empty() && firmware.sets_filter() && drive.has_gains &&
      !statements.has("drive.dq_filter")) {
    add_to(input.file.warnings,
           "{} filters the currents inside the loop, but no filter is stated, so the present "
           "gains are judged without one. Give {} as drive.dq_filter, with its unit.",
           firmware.title, firmware.filter_setting);
  }
}

const Firmware& firmware_to_write(const Firmware& present, std::string_view to,
                                  const std::string& origin) {
  if (to.empty() && present.name.empty()) {
    throw InputError({fmt::format(
        "{}: --to: missing, and the file has no gains.firmware; add --to and one of {}", origin,
        fmt::join(firmware_names, ", "))});
  }
  // The plain name of a family stands for whichever of its releases the file has.
  return to.empty() || to == present.family() ? present : firmware_named(to);
}

void change_firmware(DriveInput& input, const Firmware& wanted) {
  ExistingDrive& drive = input.drive;
  const Firmware& present = *drive.firmware;
  const double rate = drive.sampling_frequency();
  drive = under_firmware(drive, wanted);
  if (drive.sampling_frequency() != rate) {
    add_to(input.file.warnings,
           "{} runs at {}, so the settings are for that and not for the file's {}. If yours was "
           "changed, add --set gains.firmware={}.",
           wanted.title, precise(drive.sampling_frequency(), "Hz"), precise(rate, "Hz"),
           wanted.name);
  } else if (!present.name.empty()) {
    add_to(input.file.warnings,
           "The file is that of {}. The settings take {} to run at the same {}.", present.title,
           wanted.title, precise(rate, "Hz"));
  }
}

/// `to` is empty for an audit.
DriveInput read_existing_drive(const MotorReader& reader, const AnyFile& file,
                               std::optional<std::string_view> to) {
  AnyStatements any = statements_for(reader, file, Purpose::existing_loop);
  Statements& statements = any.statements;
  const std::string& origin = file.source.origin;
  const auto supply = [&](const std::string& key, const std::string& value) {
    if (statements.has(key)) return;
    statements.by_key.erase(key);
    statements.fill_from(stating(key, value, origin));
  };
  add_gains_faults(statements, origin, !to);
  for (const Firmware* firmware :
       {&stated_firmware(statements), &firmware_named(to.value_or(""))}) {
    if (!firmware->sampling_frequency) continue;
    supply("drive.sampling_frequency", fmt::to_string(*firmware->sampling_frequency));
  }
  require_key(statements, "drive.sampling_frequency", origin,
              "gains hold for one loop rate only, so");

  const Firmware& present = stated_firmware(statements);
  const Firmware& wanted = to ? firmware_to_write(present, *to, origin) : present;
  any.keeps_law = &wanted == &present;
  require_full_scale(statements, present.is_fixed_point() ? present : wanted, origin);
  // When the duties load is the firmware's doing.
  if (const Statement* delay = statements.find("drive.update_delay");
      !any.keeps_law && file.drive && delay != nullptr && delay->origin == file.drive->origin) {
    statements.by_key.erase("drive.update_delay");
  }

  DriveInput input{.file = any.finish(file)};
  ExistingDrive& drive = input.drive;
  drive.spec = input.file.spec;
  // Weakening only raises the top speed. Every loop on this drive is linear, our own included.
  drive.spec.envelope.i_d_max = 0;
  drive.knows_poles = statements.has("n_p") || statements.has("poles");
  drive.targets = stated_targets(statements, drive.spec.target);
  settle_corners(drive, statements);
  const Sentences of_law = read_gains_block(statements, drive);
  if (any.keeps_law) {
    std::ranges::copy(of_law, std::back_inserter(input.file.assumptions));
  } else {
    change_firmware(input, wanted);
    if (wanted.is_fixed_point()) drive.form.full_scale = full_scale_of(statements, wanted);
  }
  settle_top_speed(input, statements, file);
  if (const double delay = drive.spec.drive.loop_delay(drive.period());
      delay > longest_loop_delay + 1e-9) {
    throw InputError(
        {fmt::format("{}: drive.update_delay: with any current_delay it spans {} periods, and the "
                     "audit covers {:g}; check its unit",
                     origin, significant(delay), longest_loop_delay)});
  }
  settle_delay(input, statements);
  if (doubts_nothing(statements)) drive.doubts = 0;
  note_firmware(input, statements);
  note_unjudged_keys(statements, input.file.assumptions);
  return input;
}

/// The ripple between samples that no controller avoids at top speed, in the worst corner.
double unavoidable_ripple(const Specification& spec) {
  if (!spec.drive.sampling_frequency || spec.omega_max() == 0) return 0;
  const double f_s = *spec.drive.sampling_frequency;
  // That of the rotor's turning alone.
  double ripple = (1 - std::cos(std::min(spec.omega_max() / f_s / 2, pi))) / 2;
  for (const Deviation& corner : corners(spec.tolerance))
    ripple = std::max(ripple, envelope_ripple(spec, deviated(spec.motor, corner), f_s).value);
  return ripple;
}

/// A drive's file states no target, so a ripple that its hardware dictates is only a warning.
void concede_ripple(Statements& statements, const AnyFile& file) {
  constexpr double most_conceded = 0.1;
  const std::string key = "target.torque_ripple";
  if (!file.drive || statements.has(key)) return;
  Specification spec;
  try {
    Statements trial = statements;
    spec = finish_reading(trial, file.source.origin, file.default_name).spec;
  } catch (const InputError&) {
    return;
  }
  const double ripple = 1.001 * unavoidable_ripple(spec);
  if (!(ripple > spec.target.torque_ripple && ripple <= most_conceded)) return;
  const std::string value = fmt::format("{:.3g} %", round_up(100 * ripple, 3));
  statements.fill_from(stating(key, value, file.source.origin));
  add_to(statements.warnings,
         "At top speed this drive's rate leaves a torque ripple of {}, whatever the gains, so that "
         "stands for {} in place of the default. State the key to make it binding.",
         value, key);
}

/// `reading` is null unless the value was read from a drive's file.
std::string provenance_of(const Statement& statement, const Reading* reading, const AnyFile& file) {
  if (reading != nullptr)
    return std::string(reading->trust == Reading::Trust::stated ? "" : assumed_mark) +
           reading->from;
  if (statement.origin != file.source.origin)
    return statement.origin == "--set" ? "--set" : "--spec";
  return (file.drive || statement.assumed) && statement.field->section() == "target"
             ? std::string(assumed_mark) + "a drive's file states no target"
             : "";
}

std::vector<std::string> typed_values(const Statement& statement) {
  const Field::Kind kind = statement.field->kind;
  if (kind == Field::Kind::spread)
    return {fmt::to_string(statement.spread.low), fmt::to_string(statement.spread.high)};
  return {kind == Field::Kind::choice || statement.is_word ? value_text(statement)
                                                           : statement.text};
}

}  // namespace

MotorFile read_for_design(const MotorReader& reader, const AnyFile& file) {
  if (!file.drive) return reader.read(file.source, file.default_name);
  AnyStatements any = statements_for(reader, file, Purpose::design);
  concede_ripple(any.statements, file);
  MotorFile result = any.finish(file);
  result.assumptions.emplace_back(
      "gains = new ones, for firmware of your own; \"pmsm-synth audit\" judges those that the "
      "drive runs");
  return result;
}

DriveInput read_for_audit(const MotorReader& reader, const AnyFile& file) {
  return read_existing_drive(reader, file, std::nullopt);
}

DriveInput read_for_export(const MotorReader& reader, const AnyFile& file, std::string_view to) {
  return read_existing_drive(reader, file, to);
}

Imported read_for_import(const MotorReader& reader, const AnyFile& file) {
  const AnyStatements any = statements_for(reader, file, Purpose::conversion);
  Statements statements = any.statements;
  concede_ripple(statements, file);
  add_gains_faults(statements, file.source.origin, false);
  if (const std::vector<std::string> faults = statements.all_faults(); !faults.empty())
    throw InputError(faults);
  statements.fill_from(stating("name", as_utf8(file.default_name), file.source.origin));

  Imported result{.warnings = statements.warnings};
  for (const Field& field : fields()) {
    const auto found = std::ranges::find(any.readings, field.key, &Reading::key);
    const Reading* reading = found == any.readings.end() ? nullptr : *found;
    const Statement* statement = statements.find(field.key);
    if (statement == nullptr && reading == nullptr) continue;
    ImportedKey key{.key = std::string(field.key), .is_text = field.kind == Field::Kind::text};
    if (statement != nullptr) {
      key.values = typed_values(*statement);
      key.from = provenance_of(*statement, reading, file);
    } else {
      key.from = fmt::format("not in the file: {}; {}", reading->from,
                             how_to_set(field.key, reading->value));
    }
    if (reading != nullptr && !reading->warning.empty() &&
        std::ranges::count(result.warnings, reading->warning) == 0) {
      result.warnings.push_back(reading->warning);
    }
    const bool needed = field.section().empty() || field.section() == "envelope" ||
                        field.key == "drive.sampling_frequency";
    if (key.values.empty() && needed) add_to(result.warnings, "{} is {}.", key.key, key.from);
    result.keys.push_back(std::move(key));
  }
  return result;
}

}  // namespace pmsm_synth
