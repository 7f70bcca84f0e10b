#include "input/fields.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {
namespace {

using D = Dimension;
using Kind = Field::Kind;

/// Lower case, without the marks that join words.
std::string squeezed(std::string_view key) {
  std::string result = lowered(key);
  std::erase_if(result, [](char c) { return c == '_' || c == '-' || c == ' '; });
  return result;
}

/// How far `typed` is from the name `known`; more than 2 if it is no slip of the hand. Short names
/// leave no room for one.
std::size_t slip(std::string_view typed, std::string_view known) {
  const std::string a = squeezed(typed);
  const std::string b = squeezed(known);
  const std::size_t room = std::min<std::size_t>(b.size() / 4, 2);
  if (a.size() > b.size() + room || b.size() > a.size() + room) return 3;
  const std::size_t distance = edit_distance(a, b);
  return distance <= room ? distance : 3;
}

/// Whether `typed` is the field's name with a unit after it, as in "bandwidth_hz".
bool has_unit_suffix(std::string_view typed, const Field& field) {
  const std::string stem = lowered(field.leaf()) + "_";
  if (!lowered(typed).starts_with(stem)) return false;
  try {
    return parse_quantity("1 " + std::string(typed.substr(stem.size())), field.dimension).has_unit;
  } catch (const ValueError&) {
    return false;
  }
}

}  // namespace

// clang-format off
const std::vector<Field>& fields() {
  static const std::vector<Field> table{
    {.key = "name", .kind = Kind::text, .help = "what reports call the motor; the file's stem if left out",
     .example = R"("My motor")"},
    {.key = "description", .kind = Kind::text, .help = "any notes", .example = R"("knee joint")"},
    {.key = "source", .kind = Kind::text, .help = "where the figures come from", .example = R"("datasheet")"},
    {.key = "R", .dimension = D::resistance, .min = 1e-6, .max = 1e5,
     .help = "resistance per phase: half the terminal value, star or delta",
     .example = R"("75.5 mOhm")", .group = "R", .aliases = "rs resistance phaseresistance rphase"},
    {.key = "R_ll", .dimension = D::resistance, .min = 2e-6, .max = 2e5,
     .help = "resistance between two terminals",
     .example = R"("151 mOhm")", .group = "R", .aliases = "terminalresistance"},
    {.key = "L", .dimension = D::inductance, .min = 1e-9, .max = 1e4,
     .help = "inductance per phase: half the terminal value",
     .example = R"("59.5 uH")", .group = "L", .aliases = "ls inductance phaseinductance lphase"},
    {.key = "L_ll", .dimension = D::inductance, .min = 2e-9, .max = 2e4,
     .help = "inductance between two terminals",
     .example = R"("119 uH")", .group = "L", .aliases = "terminalinductance"},
    {.key = "L_d", .dimension = D::inductance, .min = 1e-9, .max = 1e4,
     .help = "d-axis inductance per phase of a salient motor; goes with L_q",
     .example = R"("50 uH")", .group = "L", .aliases = "lsd"},
    {.key = "L_q", .dimension = D::inductance, .min = 1e-9, .max = 1e4,
     .help = "q-axis inductance per phase; goes with L_d",
     .example = R"("70 uH")", .group = "L", .aliases = "lsq"},
    {.key = "n_p", .kind = Kind::integer, .min = 1, .max = 1000, .help = "pole pairs: half the magnets",
     .example = "10", .group = "n_p", .aliases = "polepairs npp pp"},
    {.key = "poles", .kind = Kind::integer, .min = 2, .max = 2000, .help = "poles: the magnets, an even number",
     .example = "20", .group = "n_p", .aliases = "polecount"},
    {.key = "flux_linkage", .dimension = D::flux, .min = 1e-9, .max = 1e3,
     .help = "magnet flux linkage, phase peak",
     .example = R"("2.067 mWb")", .group = "magnet", .aliases = "psi psif flux"},
    {.key = "Ke", .dimension = D::back_emf, .min = 1e-8, .max = 1e4,
     .help = "back-EMF constant, line to line, peak unless the unit says rms; needs its unit",
     .example = R"("3.749 V/krpm")", .group = "magnet", .aliases = "backemfconstant"},
    {.key = "Kv", .dimension = D::speed_constant, .min = 1e-3, .max = 1e8,
     .help = "speed constant, per peak line-to-line volt",
     .example = R"("266.8 rpm/V")", .group = "magnet", .aliases = "speedconstant"},
    {.key = "k_t", .dimension = D::torque_constant, .min = 1e-8, .max = 1e4,
     .help = "torque constant, per peak phase amp unless the unit says Arms",
     .example = R"("31 mNm/A")", .group = "magnet", .aliases = "torqueconstant"},
    {.key = "J", .dimension = D::inertia, .min = 1e-13, .max = 1e6, .help = "rotor inertia",
     .example = R"("134 g*cm^2")", .aliases = "inertia rotorinertia"},

    {.key = "envelope.i_max", .dimension = D::current, .min = 1e-4, .max = 1e5,
     .help = "largest phase current, peak unless the unit says Arms",
     .example = R"("10 A")", .aliases = "maxcurrent currentmax"},
    {.key = "envelope.speed_max", .dimension = D::speed, .min = 1e-6, .max = 1e6,
     .help = "top speed of the motor's shaft; drive.dc_voltage decides it if left out",
     .example = R"("6850 rpm")", .zero_allowed = true, .aliases = "maxspeed"},
    {.key = "envelope.acceleration_max", .dimension = D::acceleration, .min = 1e-6, .max = 1e10,
     .help = "top acceleration of the motor's shaft; k_t i_max / J if left out",
     .example = R"("20000 rad/s^2")", .zero_allowed = true, .aliases = "maxacceleration accelmax"},

    {.key = "target.bandwidth", .dimension = D::bandwidth, .min = 0.1, .max = 1e7,
     .help = "-3 dB frequency of the closed current loop",
     .example = R"("1 kHz")", .fallback = "1000 Hz", .aliases = "bw fbw"},
    {.key = "target.max_delay", .dimension = D::time, .min = 1e-9, .max = 10,
     .help = "largest equivalent delay, communication included", .example = R"("150 us")", .aliases = "delaymax"},
    {.key = "target.torque_ripple", .dimension = D::ratio, .min = 1e-5, .max = 0.5,
     .help = "allowed ripple between samples: half the peak-to-peak of i_q over i_max",
     .example = R"("1 %")", .fallback = "1 %"},
    {.key = "target.response", .kind = Kind::choice, .help = "no resonant peak, or no overshoot either",
     .example = R"("monotonic")", .fallback = "no-peak", .choices = response_names},
    {.key = "target.voltage_sizing", .kind = Kind::choice,
     .help = "whether the DC link covers any sine, or any reference at all",
     .example = R"("worst-case")", .fallback = "sinusoidal", .choices = voltage_sizing_names},
    {.key = "target.signal_current", .dimension = D::current, .min = 1e-8, .max = 1e5,
     .help = "amplitude that must get the full bandwidth; i_max if left out", .example = R"("2 A")"},
    {.key = "target.pwm_ripple", .dimension = D::ratio, .min = 1e-3, .max = 10,
     .help = "allowed switching ripple, peak to peak over i_max; binding only if stated",
     .example = R"("50 %")", .fallback = "50 %"},
    {.key = "target.max_peak", .dimension = D::decibel, .max = 40,
     .help = "allowed resonant peak in the tolerance corners", .example = R"("1 dB")", .fallback = "1 dB"},

    {.key = "drive.modulation", .kind = Kind::choice, .help = "space-vector or sine-triangle PWM",
     .example = R"("spwm")", .fallback = "svpwm", .choices = modulation_names},
    {.key = "drive.max_modulation", .dimension = D::ratio, .min = 0.01, .max = 1,
     .help = "usable share of the modulation's linear range", .example = R"("95 %")", .fallback = "100 %"},
    {.key = "drive.delay_samples", .kind = Kind::integer, .min = 1, .max = 4,
     .help = "whole periods from a current sample to the start of its voltage", .example = "2", .fallback = "1"},
    {.key = "drive.communication_delay", .dimension = D::time, .max = 10,
     .help = "delay of the command on its way to the drive", .example = R"("50 us")", .fallback = "0 s"},
    {.key = "drive.computation_time", .dimension = D::time, .min = 1e-10, .max = 10,
     .help = "time that the interrupt takes; it must fit in one period",
     .example = R"("15 us")", .zero_allowed = true},
    {.key = "drive.dead_time", .dimension = D::time, .max = 1e-3,
     .help = "the inverter's dead time", .example = R"("100 ns")", .fallback = "0 s"},
    {.key = "drive.sampling_frequency", .dimension = D::frequency, .min = 1, .max = 1e9,
     .help = "sampling frequency, if it is already fixed", .example = R"("20 kHz")",
     .aliases = "fs samplerate samplingrate"},
    {.key = "drive.pwm_frequency", .dimension = D::frequency, .min = 1, .max = 1e9,
     .help = "PWM frequency, if it is already fixed", .example = R"("40 kHz")",
     .aliases = "fpwm switchingfrequency"},
    {.key = "drive.dc_voltage", .dimension = D::voltage, .min = 1e-3, .max = 1e6,
     .help = "DC link, if it is already fixed", .example = R"("48 V")",
     .aliases = "vdc udc dclink dclinkvoltage busvoltage supplyvoltage"},
    {.key = "drive.timer_clock", .dimension = D::frequency, .min = 1e3, .max = 1e11,
     .help = "clock of the centre-aligned PWM timer", .example = R"("170 MHz")"},

    {.key = "tolerance.R", .kind = Kind::spread, .dimension = D::ratio, .min = -0.95, .max = 10,
     .help = "spread of the resistance: one ratio for plus and minus, or [low, high]", .example = "[-0.1, 0.4]"},
    {.key = "tolerance.L", .kind = Kind::spread, .dimension = D::ratio, .min = -0.95, .max = 10,
     .help = "spread of the inductances, likewise", .example = R"("20 %")"},
    {.key = "tolerance.k_t", .kind = Kind::spread, .dimension = D::ratio, .min = -0.95, .max = 10,
     .help = "spread of the magnet's strength, likewise", .example = R"("5 %")"},

    {.key = "joint.motor_inertia", .dimension = D::inertia, .min = 1e-9, .max = 1e6,
     .help = "the motor's inertia, seen from the link; J gear_ratio^2 if left out", .example = "0.6"},
    {.key = "joint.gear_ratio", .min = 1e-2, .max = 1e5, .help = "motor turns to one turn of the link", .example = "100"},
    {.key = "joint.link_inertia", .dimension = D::inertia, .min = 1e-9, .max = 1e6,
     .help = "the link's inertia", .example = "1.5"},
    {.key = "joint.shaped_inertia", .dimension = D::inertia, .min = 1e-9, .max = 1e6,
     .help = "the inertia that torque control makes the motor appear to have", .example = "0.15"},
    {.key = "joint.stiffness", .dimension = D::stiffness, .min = 1e-4, .max = 1e10,
     .help = "stiffness between motor and link", .example = R"("9000 Nm/rad")"},
    {.key = "joint.damping", .dimension = D::damping, .max = 1e7,
     .help = "damping between motor and link", .example = R"("2 Nms/rad")", .fallback = "0 Nms/rad"},
    {.key = "joint.damping_ratio", .dimension = D::ratio, .min = 0.01, .max = 10,
     .help = "damping ratio that the torque mode is shaped for", .example = "0.7", .fallback = "0.7"},
    {.key = "joint.frequency_tolerance", .dimension = D::ratio, .min = 1e-3, .max = 1,
     .help = "allowed shift of that mode's natural frequency", .example = R"("10 %")", .fallback = "10 %"},
    {.key = "joint.damping_tolerance", .dimension = D::ratio, .min = 1e-3, .max = 1,
     .help = "allowed shift of its damping ratio", .example = R"("10 %")", .fallback = "10 %"},
  };
  return table;
}
// clang-format on

std::string_view Field::section() const {
  const std::size_t dot = key.find('.');
  return dot == std::string_view::npos ? "" : key.substr(0, dot);
}

std::string_view Field::leaf() const { return key.substr(key.find('.') + 1); }

std::string Field::show(double value) const {
  if (dimension == D::ratio) return fmt::format("{:g} %", 100 * value);
  return trimmed(fmt::format("{:g} {}", value, base_unit(dimension)));
}

std::string Field::range() const {
  return fmt::format("{}{} to {}", zero_allowed ? "0, or " : "", show(min), show(max));
}

std::vector<std::string_view> sections() {
  std::vector<std::string_view> names;
  for (const Field& field : fields()) {
    if (!field.section().empty() && (names.empty() || names.back() != field.section())) {
      names.push_back(field.section());
    }
  }
  return names;
}

const Field* find_field(std::string_view key) {
  const std::string folded = lowered(key);
  const auto found = std::ranges::find_if(fields(), [&](const Field& field) {
    return field.key.size() == folded.size() && lowered(field.key) == folded;
  });
  return found == fields().end() ? nullptr : &*found;
}

std::string_view near_miss(std::string_view key) {
  if (key.size() > 80) return {};
  const std::size_t dot = key.find('.');
  const std::string section = dot == std::string_view::npos ? "" : lowered(key.substr(0, dot));
  const std::string_view leaf = key.substr(dot + 1);
  const std::string as_alias = " " + squeezed(leaf) + " ";

  // A field of the same section wins over an equally near one of another.
  std::string_view best;
  std::size_t least = 6;
  const auto offer = [&](std::string_view name, std::size_t distance, bool same_section) {
    const std::size_t score = 2 * distance + (same_section ? 0 : 1);
    if (score >= least) return;
    least = score;
    best = name;
  };
  for (const Field& field : fields()) {
    const bool same_section = field.section() == section;
    if (field.kind == Kind::text && !same_section) continue;
    const bool other_name =
        (" " + std::string(field.aliases) + " ").find(as_alias) != std::string::npos;
    const bool renamed = (other_name && as_alias.size() > 2) || has_unit_suffix(leaf, field);
    offer(field.key, renamed ? 1 : slip(leaf, field.leaf()), same_section);
  }
  for (const std::string_view name : sections()) offer(name, slip(leaf, name), section.empty());
  return best;
}

}  // namespace pmsm_synth
