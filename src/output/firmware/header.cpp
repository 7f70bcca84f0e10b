#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "analysis/simulation/simulated_drive.hpp"
#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"
#include "output/firmware/header_parts.hpp"
#include "output/render/escape.hpp"
#include "output/render/screen.hpp"
#include "pmsm_synth/analysis/shipped_controller.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/output/report.hpp"

// The header is put together under the firmware source's own prefix, which is replaced at the end.
namespace pmsm_synth {
namespace {

void add_checked(Screen& out, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  out.text += fmt::format("\nCHECKED in simulation only, never on hardware. All {} checks pass.\n",
                          evaluation.checks.size());
  out.line("Envelope", limits_text(design.spec.envelope) + ", in both directions");
  out.lines("Torque", torque_lines(evaluation));
  out.line("Response", response_text(evaluation));
  out.line("DC link", "{} delivers that. {}", least_link_text(design.dc_link),
           lost_control_text(design));
  out.lines("Accuracy", sensor_lines(evaluation));
  out.lines("Warning", drive_warnings(evaluation));
  if (evaluation.weakening) out.line("Warning", bridge_off_text(design));
}

void add_assumed(Screen& out, const Design& design) {
  const Specification& spec = design.spec;
  out.text += "\nASSUMED\n";
  out.line("Motor", "{}; {}. No magnetic saturation, cogging or iron loss.", motor_text(spec.motor),
           tolerance_text(spec));
  out.line("Timing", "sampled at {}, PWM at {}; {}", rate_text(design), pwm_text(design),
           lags_text(design));
  out.line("Drive", absent_text(spec.drive));
}

void add_calls(Screen& out, const Design& design) {
  const bool tracks = design.spec.drive.angle_tracking.has_value();
  out.text += "\nHOW TO CALL IT\n";
  out.line("At start",
           "pmsm_self_test() returns 0 if your build computes what was simulated. Then call "
           "pmsm_reset(&state).");
  if (tracks) {
    out.line("Angle",
             "Call pmsm_track(&tracker, angle) in every sample, and use its theta and omega_e. "
             "Keep the bridge off until pmsm_locked(&tracker). Wrap the angle before it reaches "
             "PMSM_ANGLE_LIMIT_RAD.");
  }
  const bool weakens = design.spec.envelope.weakens();
  out.line("Per sample",
           "{}duties = pmsm_update(&state, reference, currents, sin_theta, cos_theta, omega_e, "
           "v_dc). {}",
           weakens ? "reference = pmsm_reference(&state, torque, omega_e, v_dc), and then " : "",
           weakens ? "To coast, ask for zero torque, and not for zero current."
                   : "Keep the reference within PMSM_I_MAX_A.");
  out.line("Trip",
           "Nothing here limits the {}current. Switch the bridge off on overcurrent, on "
           "PMSM_OVERSPEED{} and if PMSM_BAD_INPUT stays set.{}",
           weakens ? "measured " : "", tracks ? ", when the lock is lost," : ",",
           weakens ? " Above PMSM_BRIDGE_OFF_SPEED_RAD_S, that brakes the motor." : "");
  if (const double emf = design.spec.omega_max() * design.spec.motor.psi; emf > 0) {
    out.line("Bad input",
             "A bad angle, speed or v_dc gives zero volts, so pass the last good value instead. At "
             "top speed, one such sample moves the current by about {}.",
             amps(design.gains.q.b * emf, 2));
  }
}

/// Compilers need not take a longer string literal than 4095 characters.
constexpr std::size_t longest_name = 1000;

/// A field's type and value in C.
struct CField {
  std::string_view type;
  std::string value;
};

CField in_c(bool flag) { return {"int", flag ? "1" : "0"}; }

CField in_c(int count) { return {"int", std::to_string(count)}; }

CField in_c(float value) { return {"float", c_literal(value)}; }

CField in_c(const Coefficients::Series& series) {
  std::vector<std::string> terms;
  std::ranges::transform(series, std::back_inserter(terms), c_literal);
  return {"pmsm_series", fmt::format("{{{}, {{{}}}}}", terms.size(), fmt::join(terms, ", "))};
}

CField in_c(const Coefficients::MatrixSeries& entries) {
  constexpr std::array names{"dd", "qd", "dq", "qq"};
  std::string text;
  for (std::size_t k = 0; k < entries.size() && !entries.at(k).empty(); ++k)
    text += fmt::format("\n        /* {} */ {},", names.at(k), in_c(entries.at(k)).value);
  return {"pmsm_matrix_fit", "{{" + text + "\n    }}"};
}

/// The type `pmsm_model`, and this design's value of it.
std::string model_text(const Coefficients& coefficients) {
  std::string members;
  std::string values;
  coefficients.for_each_field([&](const char* name, const auto& value, const char* comment) {
    const CField field = in_c(value);
    members += fmt::format("  {:<29} /* {} */\n", fmt::format("{} {};", field.type, name), comment);
    values += fmt::format("    /* {} */ {},\n", name, field.value);
  });
  return fmt::format(R"(/* The constants that a design needs. */
typedef struct {{
{}}} pmsm_model;

/* This design's constants. */
static const pmsm_model pmsm_design = {{
{}}};
)",
                     members, values);
}

/// The comment that a header opens with, for whoever signs it off: what was checked, what was
/// assumed, and how to call it. It is ASCII, and has no user's text.
std::string opening_comment(const Evaluation& evaluation) {
  Screen out{
      fmt::format("A current controller for a permanent-magnet motor, generated by pmsm-synth "
                  "{}.\nTo change it, change the motor file and generate it again.\n",
                  version()),
      92};
  add_checked(out, evaluation);
  add_assumed(out, evaluation.design);
  add_calls(out, evaluation.design);
  std::string text = "/* " + replaced(replaced(out.text, "\n", "\n * "), " * \n", " *\n");
  for (const auto& [sign, spelt] :
       {std::pair{"µ", "u"}, {"Ω", "ohm"}, {"°", " deg"}, {"²", "^2"}, {"±", "+/-"}, {"·", " "}})
    text = replaced(text, sign, spelt);
  text.back() = '/';
  return text + "\n";
}

}  // namespace

bool is_identifier(std::string_view text) {
  return !text.empty() && is_letter(text.front()) &&
         std::ranges::all_of(text, [](char c) { return c == '_' || is_alphanumeric(c); });
}

std::string identifier_from(std::string_view stem) {
  std::string name;
  for (const char c : stem) {
    if (is_alphanumeric(c)) {
      name += c;
    } else if (!name.empty() && name.back() != '_') {
      name += '_';
    }
  }
  if (name.ends_with('_')) name.pop_back();
  if (name.empty()) return "motor";
  return is_letter(name.front()) ? name : "motor_" + name;
}

std::string with_prefix(const std::string& text, std::string_view prefix) {
  if (!is_identifier(prefix))
    throw std::invalid_argument("a header's prefix must be an identifier");
  std::string lower(prefix);
  if (!lower.ends_with('_')) lower += '_';
  return replaced(replaced(text, "PMSM_", uppered(lower)), "pmsm_", lower);
}

std::string c_header(const Report& report, std::string_view prefix) {
  if (!report.passed()) throw std::invalid_argument("a design that fails has no header");
  const auto prefixed = [&](const std::string& text) { return with_prefix(text, prefix); };
  const Coefficients coefficients =
      with_compensation(report.evaluation.coefficients.value(), report.design());

  // The guard holds the hash and the prefix as it is spelled, so that only this very header is
  // skipped. Another whose macros have the same names would take them over, with a mere warning.
  const std::string opening = fmt::format(
      R"({0}#ifndef pmsm_H_{2}
#define pmsm_H_{2}

#ifdef PMSM_INPUT_HASH
#error "Another header has defined the PMSM_ macros. Prefixes must differ by more than their case."
#endif

#define PMSM_INPUT_HASH "{1}" /* of the input as understood; the reports hold it too */
#define PMSM_NAME )",
      opening_comment(report.evaluation), report.input_hash, uppered(report.input_hash));
  return prefixed(opening) + c_string(report.name.substr(0, longest_name)) +
         prefixed(fmt::format("\n{}\n{}#endif\n", design_macros(report.design(), coefficients),
                              firmware_code(coefficients, model_text(coefficients),
                                            self_test_samples(report.design(), coefficients))));
}

}  // namespace pmsm_synth
