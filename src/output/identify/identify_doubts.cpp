#include "output/identify/identify_doubts.hpp"

#include <fmt/core.h>

#include <cmath>

#include "output/content/phrases.hpp"

namespace pmsm_synth {
namespace {

using Weight = DoubtText::Weight;

constexpr const char* hold_still =
    "Log at standstill: block the rotor, or excite the d axis, which makes no torque.";
constexpr const char* log_each_sample =
    "Log every sample of the current loop: store them in RAM within its interrupt, and send them "
    "afterwards.";

DoubtText failure(std::string finding, std::string cause, std::string cure) {
  return {Weight::failure, std::move(finding), std::move(cause), std::move(cure)};
}

DoubtText clipped_text(const IdentifyReport& report, double reading) {
  return failure("the current's sensor is saturated",
                 fmt::format("The current's reading sticks at {}.", report.current_text(reading)),
                 "Log again with a smaller current, within the sensor's range.");
}

DoubtText slow_text(const IdentifyReport& report) {
  return failure(
      "the log is too slow",
      fmt::format(
          "The rows are {} apart, and the current settles within two or three of them at most.",
          seconds(report.found.log.period())),
      log_each_sample);
}

DoubtText outliers_text(double count) {
  return {Weight::warning, "",
          count == 1
              ? "One sample lies far from the rest, and is left out."
              : fmt::format("{:.0f} samples lie far from the rest, and are left out.", count)};
}

std::string sign_cure(const char* key) {
  return fmt::format(
      "If only the log has it so, turn it round, as in --column \"HEADING={} [-1 A]\".", key);
}

DoubtText scale_text(double level, int axis) {
  const char* const key = axis == 0 ? "i_d" : "i_q";
  if (level < 0) {
    return failure("the current has the wrong sign", "The current goes against its reference.",
                   sign_cure(key));
  }
  return failure(
      "the current is not on the reference's scale",
      fmt::format("The current settles at {} times its reference.", significant(level)),
      fmt::format("If the columns have different units, state them, as in --column "
                  "\"HEADING={} [0.01 A]\". If not, the drive runs out of voltage or its rotor "
                  "speeds up: block it, and log a smaller step.",
                  key));
}

DoubtText fatal_text(const IdentifyReport& report, const LoopDiagnosis& diagnosis) {
  const double figure = diagnosis.figure;
  const std::string swing = report.current_text(report.found.loop.value().trace.swing);
  constexpr const char* more_signal =
      "Log larger steps, or many more of them: a square wave of ten times the noise, for a few "
      "thousand samples.";
  switch (diagnosis.doubt) {
    case LoopDoubt::no_excitation:
      return failure("the reference never changes",
                     "A loop shows how fast it is only when it is asked to move.",
                     "Log while the reference makes steps, such as a square wave.");
    case LoopDoubt::no_answer:
      return failure(
          "the log is too noisy, or the loop is off",
          fmt::format("The reference swings by {}, but no answer to that stands out of the "
                      "current's noise.",
                      swing),
          fmt::format(
              "Check that the columns are the right ones, and that the loop runs and is stable. {}",
              more_signal));
    case LoopDoubt::other_scale:
      return scale_text(figure, report.found.loop.value().axis);
    case LoopDoubt::clipped:
      return clipped_text(report, figure);
    case LoopDoubt::saturated:
      return failure(
          "the voltage is saturated",
          "The current rises as fast as the supply lets it, so the log shows the supply's limit "
          "and not the loop's bandwidth.",
          fmt::format(
              "Log smaller steps, of {} at most, or raise the DC link.",
              report.current_text(round_down(
                  report.found.loop.value().trace.swing * (figure > 0 ? figure / 2 : 0.2), 1))));
    case LoopDoubt::turning:
      return failure(
          "the motor seems to be turning",
          figure > 0
              ? fmt::format(
                    "A step moves the other axis too, by {} of its size, as it does at speed.",
                    percent(figure, 2))
              : "The current swings as it does when speed couples the two axes.",
          hold_still);
    case LoopDoubt::speeding_up:
      return failure(
          "the motor seems to be turning",
          "The current stays short of its reference, as it does while the rotor speeds up.",
          hold_still);
    case LoopDoubt::oscillating:
      return failure(
          "the loop oscillates",
          figure > 0
              ? fmt::format("The current swings at {}, whatever the reference does.", hertz(figure))
              : "After a step, the current rings for as long as the log lasts.",
          "Halve the gains, and log again with the rotor blocked.");
    case LoopDoubt::too_slow:
      return slow_text(report);
    case LoopDoubt::too_noisy:
      return failure("the log is too noisy",
                     fmt::format("The reference swings by {} under {} rms of noise, which leaves "
                                 "the bandwidth open by more than 20 %.",
                                 swing, report.current_text(figure)),
                     more_signal);
    case LoopDoubt::too_narrow:
      return failure(
          "the log does not show the bandwidth",
          "The reference is too smooth, or the log too short, to pin it down within 20 %.",
          "Log steps, each until the current has settled, or a chirp that goes well "
          "past the bandwidth.");
    default:
      return failure(
          "no linear loop answers like this",
          fmt::format("The best fit misses by {} of the loop's own error. The voltage "
                      "may be saturated, the motor turning, the loop unstable, or rows lost.",
                      percent(figure, 2)),
          "Block the rotor, and log smaller steps that do not pass through zero, with a "
          "column of times.");
  }
}

}  // namespace

DoubtText doubt_text(const IdentifyReport& report, const LoopDiagnosis& diagnosis) {
  const double figure = diagnosis.figure;
  constexpr const char* add_against = "With --against and the drive's file, it can be told.";
  const auto of_delay = [&](const std::string& cause, const char* cure) {
    return DoubtText{Weight::unknown, "", "The delay: " + cause,
                     report.found.stated && cure == add_against ? "" : cure};
  };
  switch (diagnosis.doubt) {
    case LoopDoubt::hidden_delay:
      return of_delay(
          "the response's shape shows none, as when a controller predicts over it or samples are "
          "skipped.",
          add_against);
    case LoopDoubt::slow_filter:
      return of_delay(
          fmt::format("the loop has a filter, and the two lag by {:.1f} periods together.", figure),
          add_against);
    case LoopDoubt::vague_delay:
      return of_delay(
          "it changes this response too little to be told from a shift between the columns.",
          add_against);
    case LoopDoubt::no_pi:
      return of_delay("the loop does not answer like a plain PI at standstill.", add_against);
    case LoopDoubt::other_rate:
      return of_delay(
          report.found.rows == Identification::Rows::slower
              ? "the log is slower than the loop."
              : "the rows are much closer than the loop's response needs, or not its own samples.",
          report.found.rows == Identification::Rows::loop_samples ? "" : log_each_sample);
    case LoopDoubt::off_level:
      return {Weight::warning, "",
              fmt::format("The current settles at {} of its reference. Its scale may be off, the "
                          "integrator weak, or the rotor turning ever faster.",
                          percent(figure))};
    case LoopDoubt::dead_time:
      return {
          Weight::remark, "",
          "a dead time shows where the current changes its sign; the figures are those without it"};
    case LoopDoubt::maybe_dead_time:
      return {Weight::warning, "",
              fmt::format("The current touches zero, where a dead time slows it. Without that, the "
                          "bandwidth may be {} higher.",
                          percent(figure, 2)),
              "Log steps between two currents of one sign."};
    case LoopDoubt::maybe_saturated:
      return {Weight::warning, "",
              "A much faster loop whose voltage is saturated would fit this log as well.",
              "Log steps of half the size: the figures should stay the same."};
    case LoopDoubt::ripple:
      return {Weight::warning, "",
              fmt::format("The current ripples at {}, whatever the reference does, so the motor "
                          "may be turning.",
                          hertz(figure)),
              hold_still};
    case LoopDoubt::outliers:
      return outliers_text(figure);
    case LoopDoubt::uneven:
      return {Weight::warning, "",
              fmt::format("Only stretches of this long log were fitted, and the rest misses that "
                          "fit by {} times as much. The drive does not behave alike throughout.",
                          significant(figure, 2))};
    default:
      return fatal_text(report, diagnosis);
  }
}

DoubtText doubt_text(const IdentifyReport& report, const WindingDiagnosis& diagnosis) {
  const double figure = diagnosis.figure;
  const bool probed = report.found.log.from_probe;
  switch (diagnosis.doubt) {
    case WindingDoubt::no_excitation:
      return failure("the voltage never changes",
                     "A winding shows its inductance only when its voltage moves.",
                     "Log while the voltage makes steps, or run \"pmsm-synth probe\".");
    case WindingDoubt::too_noisy:
      return failure("the log is too noisy",
                     fmt::format("The noise is {} of the current's changes.", percent(figure, 2)),
                     probed ? "Run the probe with a higher current limit."
                            : "Log larger steps of the voltage, or many more of them.");
    case WindingDoubt::too_slow: {
      DoubtText text = slow_text(report);
      if (probed) text.cure = "Run the probe at a higher sampling frequency.";
      return text;
    }
    case WindingDoubt::too_short:
      return failure(
          "the log is too short",
          fmt::format(
              "Within its {}, the current never nears its end, so the resistance stays open.",
              seconds(figure)),
          "Hold each voltage until the current has settled.");
    case WindingDoubt::clipped:
      return clipped_text(report, figure);
    case WindingDoubt::turning:
      return failure("the motor seems to be turning",
                     "The log shows a back-EMF that changes, or axes that drive each other.",
                     hold_still);
    case WindingDoubt::reversed:
      return failure("the current has the wrong sign", "The current goes against the voltage.",
                     "Check the sensor's sign. " + sign_cure(figure == 0 ? "i_d" : "i_q") +
                         (figure > 1 ? " Do the same for i_d." : ""));
    case WindingDoubt::unexplained:
      return failure(
          "no winding answers like this",
          fmt::format("The best fit misses by {} of the current's changes. The dead time may be "
                      "large, or the iron saturated.",
                      percent(figure, 2)),
          "Block the rotor, and log smaller steps around a current that never changes its sign.");
    case WindingDoubt::saturated:
      return failure(
          "the voltage is saturated",
          fmt::format("The inverter gave no more than {}, which is less than the log shows.",
                      report.found.log.in_volts ? volts(figure) : significant(figure) + " counts"),
          "Log smaller steps, or raise the DC link.");
    case WindingDoubt::from_zero:
      return {Weight::warning, "",
              "The steps start from zero current, so what the dead time takes counts as "
              "resistance, and R and L may come out too high.",
              "Step between two currents of one sign."};
    case WindingDoubt::not_aligned:
      return {
          Weight::warning, "",
          fmt::format(
              "The rotor stood {:.0f}° off the d axis, so the smaller inductance is taken as L_d.",
              std::abs(figure) * 180 / pi)};
    default:
      return outliers_text(figure);
  }
}

}  // namespace pmsm_synth
