// Any bytes, as a file, a drive, a table, a log, a setting or a value, must give a valid result or
// a clean refusal.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <span>

#include "input/drives/drive_input.hpp"
#include "input/drives/readers/drive_files.hpp"
#include "input/keys/fields.hpp"
#include "input/logs/log_file.hpp"
#include "input/tables/csv_table.hpp"
#include "pmsm_synth/input/motor_file.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/input/units.hpp"

namespace pmsm_synth {
namespace {

constexpr const char* whole_motor =
    R"({"R":1,"L":1e-3,"n_p":2,"k_t":1,"envelope":{"i_max":1,"speed_max":1},"drive":{"pwm_frequency":8e4}})";

void require(bool condition) {
  if (!condition) std::abort();
}

void require_text(const std::string& text) { require(as_utf8(text) == text); }

/// For an audit, `loop_only`, the flux and the currents may be unknown, and so 0.
void require_valid(const Specification& spec, bool loop_only) {
  const Drive& drive = spec.drive;
  for (const double value : {spec.motor.psi, spec.envelope.i_max, spec.pwm_ripple_limit()})
    require(std::isfinite(value) && (value > 0 || (loop_only && value == 0)));
  // With field weakening, no swing is demanded unless one is stated.
  if (spec.envelope.weakens() && !spec.target.signal_current) {
    require(spec.signal_current() == 0);
  } else {
    require(std::isfinite(spec.signal_current()) &&
            (spec.signal_current() > 0 || (loop_only && spec.signal_current() == 0)));
  }
  require(spec.envelope.i_d_max >= 0 && std::isfinite(spec.envelope.i_d_max));
  require(spec.target.voltage_reserve >= 0 && spec.target.voltage_reserve < 1);
  for (const double value :
       {spec.motor.R, spec.motor.L_d, spec.motor.L_q, spec.target.torque_ripple,
        drive.sampling_frequency.value_or(1), drive.pwm_frequency.value_or(1)}) {
    require(std::isfinite(value) && value > 0);
  }
  require(spec.motor.n_p >= 1 && drive.delay_samples >= 1);
  require(std::isfinite(spec.omega_max()) && spec.omega_max() >= 0);
  require(drive.dead_time >= 0 && drive.dead_time <= 1e-3);
  const Tolerance tolerance = spec.tolerance.value_or(Tolerance{});
  for (const Spread& spread : {tolerance.R, tolerance.L, tolerance.k_t}) {
    require(spread.low >= -0.95 && spread.low <= spread.high && spread.high <= 10);
  }
}

void require_clean(const MotorFile& file, bool loop_only = false) {
  require_valid(file.spec, loop_only);
  require_text(file.name);
  for (const auto& texts : {file.assumptions, file.warnings, file.ignored_keys}) {
    for (const std::string& text : texts) {
      require_text(text);
      require(printable(text) == text);
    }
  }
}

void require_clean(const InputError& error) {
  const std::string message = error.what();
  require(message.starts_with("file: ") || message.starts_with("--"));
  require_text(message);
}

void read(const std::string& file, const std::vector<std::string>& settings) {
  try {
    require_clean(MotorReader({}, settings).read({"file", file}));
  } catch (const InputError& error) {
    require_clean(error);
  }
}

void require_valid(const DriveInput& input) {
  const ExistingDrive& drive = input.drive;
  const PiGains& gains = drive.gains;
  require_clean(input.file, true);
  require(drive.sampling_frequency() > 0 && std::isfinite(drive.omega_max.value_or(0)));
  for (const double gain : {gains.kp.d, gains.kp.q, gains.ki.d, gains.ki.q, gains.model_R}) {
    require(std::isfinite(gain) && gain >= 0);
  }
}

/// As each command reads a drive's configuration or a gains block. Returns whether it is
/// the former.
bool read_drive(const std::string& bytes) {
  static const MotorReader reader({{"--spec", R"({"drive": {"sampling_frequency": 8e4}})"}}, {});
  AnyFile file{{"file", bytes}, std::nullopt, "drive"};
  const auto attempt = [](const auto& step) {
    try {
      step();
      return true;
    } catch (const InputError& error) {
      require_clean(error);
      return false;
    }
  };
  // A batch asks these two while it looks for files, where nothing may throw.
  const std::vector<int> axes = drive_axes(file.source);
  const bool is_drive = is_drive_file(file.source);
  const std::optional<int> axis = axes.empty() ? std::nullopt : std::optional{axes.back()};
  if (!attempt([&] { file.drive = read_drive_file(file.source, axis); })) return is_drive;
  // A header may spell the names that mark it over two lines.
  require(!file.drive || is_drive_file_or_header(file.source));
  if (!file.drive && bytes.find("gains") == std::string::npos) return is_drive;
  attempt([&] { require_valid(read_for_audit(reader, file)); });
  attempt([&] {
    require_valid(
        read_for_export(reader, file, firmware_names.at(bytes.size() % firmware_names.size())));
  });
  attempt([&] { require_clean(read_for_design(reader, file)); });
  attempt([&] {
    for (const ImportedKey& key : read_for_import(reader, file).keys) require_text(key.from);
  });
  return is_drive;
}

/// A table is refused as a whole or row by row. What it leaves out is filled in.
void read_table(const std::string& bytes, const std::vector<std::string>& columns) {
  static const MotorReader reader({{"--spec", whole_motor}}, {});
  try {
    const Source file{"file", bytes};
    const std::vector<ColumnRule> rules = read_column_rules(columns);
    if (!is_csv_table(file, bytes.size() % 4 != 0, rules)) return;
    const CsvTable table(file, rules);
    require(table.size() >= 1);
    for (std::size_t k = 0; k < std::min<std::size_t>(table.size(), 8); ++k) {
      require_text(table.name(k));
      try {
        require_clean(table.read(k, reader));
      } catch (const InputError& error) {
        require_clean(error);
      }
    }
  } catch (const InputError& error) {
    require_clean(error);
  }
}

void require_valid(const LogFile& file) {
  const CurrentLog& log = file.log;
  require(std::isnormal(log.sampling_frequency) && log.sampling_frequency > 0 && log.rows() > 0);
  require(log.segment_starts.front() == 0 && log.segment_starts.back() < log.rows());
  require(std::ranges::adjacent_find(log.segment_starts, std::greater_equal{}) ==
          log.segment_starts.end());
  for (const AxisLog* axis : {&log.d, &log.q}) {
    for (const auto* channel : {&axis->current, &axis->reference, &axis->voltage}) {
      require(channel->empty() || channel->size() == log.rows());
      require(std::ranges::none_of(*channel, [](double value) { return std::isinf(value); }));
    }
  }
  for (const auto& texts : {file.assumptions, file.warnings}) {
    for (const std::string& text : texts) require(printable(as_utf8(text)) == text);
  }
}

/// With its second half for a reference if it is to be `split`.
void read_as_log(std::string_view bytes, const std::vector<std::string>& columns, bool split) {
  try {
    const std::size_t end = split ? bytes.size() / 2 : bytes.size();
    LogRequest request{.log = stream_of("file", bytes.substr(0, end)),
                       .rules = read_log_rules(columns),
                       .rate = [] { return 20e3; }};
    if (split) request.reference = stream_of("file", bytes.substr(end));
    require_valid(read_log(request));
  } catch (const InputError& error) {
    require_clean(error);
  }
}

/// The value of `text`, if it has one.
std::optional<double> parse(const std::string& text, Dimension dimension) {
  try {
    const double value = parse_quantity(text, dimension).value;
    require(!std::isnan(value));
    return value;
  } catch (const ValueError& error) {
    require_text(error.what());
    return std::nullopt;
  }
}

/// A remark may make a value unreadable, but never another one.
void parse_with_remarks(const std::string& text, Dimension dimension) {
  const std::optional<double> value = parse(text, dimension);
  if (!value) return;
  for (const std::string& remarked : {"~" + text, text + " @ 25 °C", text + " (typ.)"}) {
    require(parse(remarked, dimension).value_or(*value) == *value);
  }
}

/// A piece of the grammar for each byte, as chance alone seldom spells a unit.
std::string from_pieces(std::span<const std::uint8_t> bytes) {
  static const std::vector<std::string_view> pieces = words_of(
      "0 1 2 5 10 14 1000 0.5 1,5 e-3 e300 _ / · - -1 ² ⁻¹ ^ ×10⁻⁴ ( ) ± + % ~ ... @ °C , _at_ "
      "_to_ "
      "n µ m c k M V A Ω R H Wb s sec min Hz N Nm in ft oz lb g gf rad deg rev rpm ERPM KV S P "
      "per p rms pk p-p dc l-l /phase electrical volts poles typ");
  std::string text;
  for (const std::uint8_t byte : bytes) text += pieces[byte % pieces.size()];
  return replaced(text, "_", " ");
}

}  // namespace
}  // namespace pmsm_synth

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace pmsm_synth;
  const std::string bytes(data, data + size);
  if (read_drive(bytes)) return 0;
  if (is_log({"file", bytes})) {
    read_as_log(bytes, {}, size % 4 == 0);
    if (size % 4 == 1) read_as_log(bytes, {"2=i_q_ref [mA]", "C=i_q"}, false);
    return 0;
  }
  read(bytes, {});
  // Tables are slow to read, so only input with a line break and no leading brace is taken for one.
  if (bytes.find('\n') != std::string::npos && !bytes.starts_with('{')) {
    read_table(bytes, {});
    if (size % 4 == 1) read_as_log(bytes, {}, size % 8 == 1);
    if (size % 2 == 0) read_table("name;R_ll [Ω];L (mH);poles\nA;0,7;1,2;14\n" + bytes, {});
    return 0;
  }
  if (size == 0 || size > 100) return 0;
  if (bytes.starts_with("Rtt=")) read_table("name,Rtt,Kt\nA,0.7,0.1\n", {bytes});
  if (bytes.starts_with("CH1=")) read_as_log("t,CH1\n0,1\n", {bytes}, false);
  read(whole_motor, {bytes});
  // The first byte picks the key, and the others are its value.
  const Field& field = fields()[data[0] % fields().size()];
  for (const std::string& value : {as_utf8(bytes.substr(1)), from_pieces({data + 1, size - 1})}) {
    read(whole_motor, {std::string(field.key) + "=" + value});
    parse_with_remarks(value, field.dimension);
  }
  return 0;
}
