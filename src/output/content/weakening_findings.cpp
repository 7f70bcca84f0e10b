#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"

// What the outputs say for and against field weakening, and why a design with it fails.
namespace pmsm_synth {
namespace {

/// With less than this share of its torque left at top speed, a motor can hardly get there.
constexpr double scant_torque = 0.05;
/// Weakening that adds less than this share to the highest speed is hardly worth its heat.
constexpr double scant_speed_gain = 0.15;
/// The same for the torque at top speed, over that of standstill.
constexpr double scant_torque_gain = 0.1;

double speed_gain(const Weakening& weakening) {
  return weakening.highest_speed.value_or(HUGE_VAL) / weakening.plain_highest_speed - 1;
}

/// Why a motor gains little speed from `i_d` amps of weakening. `verb` is "add" or "would add".
std::string scant_gain(const Specification& spec, const Weakening& weakening, double i_d,
                       std::string_view verb) {
  const double cancelled = spec.motor.L_d * i_d / spec.motor.psi;
  return fmt::format(
      "{} on the d axis {} {} to the highest speed, as {}", amps(i_d), verb,
      speed_gain(weakening) < 0.005 ? "nothing"
                                    : fmt::format("only {:.0f} %", 100 * speed_gain(weakening)),
      cancelled < scant_speed_gain
          ? fmt::format("they cancel just {:.2g} % of the magnet's flux", 100 * cancelled)
          : "the resistance takes the voltage that they free");
}

/// For a design without weakening whose supply cannot hold its envelope.
std::string prospect_text(const Evaluation& evaluation, const Weakening& best) {
  const Specification& spec = evaluation.design.spec;
  const Envelope& envelope = spec.envelope;
  const std::string start = fmt::format("The DC link cannot hold {}", envelope_text(envelope));
  const auto is_offered = [](const std::vector<WayOut>& ways) {
    return std::ranges::count(ways, Lever::i_d_max, &WayOut::lever) > 0;
  };
  const double no_load = evaluation.supply_reach.value().no_load_speed;
  const bool may_fall = !envelope.falls() && envelope.speed_max < no_load;
  const char* fall =
      may_fall ? " If a lower speed will do for i_max, set envelope.speed_at_i_max." : "";
  if (is_offered(evaluation.ways_out) || is_offered(evaluation.ways_out_together))
    return start + ", but field weakening helps this motor: envelope.i_d_max turns it on." + fall;
  // Weakening seldom doubles the speed. A larger gap is likelier a slip in the input.
  if (envelope.speed_max >= 2 * no_load) return "";
  if (speed_gain(best) < scant_speed_gain) {
    return fmt::format("{}, and field weakening does not help: {}.{}", start,
                       scant_gain(spec, best, envelope.i_max, "would add"), fall);
  }
  const TorquePoint& top = best.points.back();
  if (!top.current) {
    return fmt::format(
        "{}, and field weakening is not enough: even with it, the motor reaches only {}.{}", start,
        reached_text(best.highest_speed.value_or(0)), fall);
  }
  if (top.torque - top.plain_torque < scant_torque_gain * best.points.front().torque) {
    return fmt::format(
        "{}, and field weakening does not help much: it would give {} at top speed, against {} "
        "without.{}",
        start, newton_metres(top.torque), newton_metres(top.plain_torque), fall);
  }
  const auto wanted = [&](const TorquePoint& at) {
    return spec.motor.k_t() * envelope.current_at(at.speed);
  };
  const TorquePoint& worst = *std::ranges::min_element(
      best.points, {}, [&](const TorquePoint& at) { return at.torque - wanted(at); });
  if (worst.torque >= (1 - 1e-9) * wanted(worst))
    return start +
           ". With field weakening it could, but the design would then miss something else." + fall;
  return fmt::format(
      "{}, and field weakening is not enough: {} it would give {} of the envelope's {}.{}", start,
      error_place(worst.speed), newton_metres(worst.torque), newton_metres(wanted(worst)), fall);
}

/// What it takes to reach a top speed that is beyond the highest one.
std::string missed_speed(const Design& design, const Weakening& weakening) {
  const Envelope& envelope = design.spec.envelope;
  std::string current = "no weakening current gets it there";
  if (const std::optional<double> i_d = weakening.coasting_current) {
    current = fmt::format("it would take {} of weakening{}", amps(round_up(*i_d, 3)),
                          *i_d > envelope.i_max ? ", which is more than i_max" : "");
  }
  return fmt::format(
      "On {} with {} of weakening, the motor reaches {} without load. The top speed is {}: on this "
      "supply, {}.",
      supply_text(design), amps(envelope.i_d_max),
      reached_text(weakening.highest_speed.value_or(0)), rpm_text(envelope.speed_max), current);
}

/// The bound on the sampling frequency counts i_q alone, which can flatter a very salient motor.
std::string reluctance_ripple_text(const Design& design, const Weakening& weakening) {
  const double excess = weakening.whole_ripple / design.spec.target.torque_ripple;
  if (!(excess > 1.1)) return "";
  // The ripple falls with the square of the sampling frequency.
  return fmt::format(
      "With the reluctance torque, the ripple between samples is {:.2g} % of the full torque; the "
      "check counts i_q alone. Sampling at {} would keep all of it within {:.3g} %.",
      100 * weakening.whole_ripple,
      engineering(round_up(1.02 * design.sampling_frequency() * std::sqrt(excess), 2), "Hz"),
      100 * design.spec.target.torque_ripple);
}

std::string manoeuvre_place(const WorstCase& worst) {
  return fmt::format("{}{}", error_place(worst.speed),
                     worst.corner == Deviation{} ? "" : " with " + corner_text(worst.corner));
}

}  // namespace

std::string bridge_off_text(const Design& design) {
  if (!(top_back_emf(design.spec) > design.supply())) return "";
  return fmt::format(
      "Above {}, switching the bridge off brakes the motor and charges the supply. At top speed "
      "the back-EMF is {} between the terminals, on a DC link of {}: the bridge must stand that.",
      reached_text(bridge_off_speed(design)), volts(top_back_emf(design.spec)),
      supply_text(design));
}

Sentences weakening_warnings(const Evaluation& evaluation) {
  const Specification& spec = evaluation.design.spec;
  Sentences warnings;
  if (evaluation.weakening_prospect && evaluation.supply_reach.value().weakening_would_do)
    warnings.push_back(prospect_text(evaluation, *evaluation.weakening_prospect));
  if (!spec.envelope.weakens() && spec.target.voltage_reserve != Target{}.voltage_reserve) {
    warnings.emplace_back(
        "target.voltage_reserve has no effect on this design. It needs envelope.i_d_max.");
  }
  if (evaluation.weakening && evaluation.passed()) {
    const Weakening& weakening = *evaluation.weakening;
    const double left = weakening.points.back().worst_torque / weakening.points.front().torque;
    warnings.push_back(bridge_off_text(evaluation.design));
    warnings.push_back(reluctance_ripple_text(evaluation.design, weakening));
    if (spec.follows_supply() && left < scant_torque && !spec.envelope.speed_from_supply) {
      add_to(
          warnings,
          "Only {:.1f} % of the torque is left at top speed{}, so a load will keep the motor from "
          "reaching it.",
          100 * left, spec.tolerance ? " in the weakest tolerance corner" : "");
    }
  }
  std::erase(warnings, "");
  return warnings;
}

std::string vain_weakening_text(const Evaluation& evaluation) {
  const bool is_vain =
      evaluation.weakening_prospect && !evaluation.supply_reach.value().weakening_would_do;
  return is_vain ? prospect_text(evaluation, *evaluation.weakening_prospect) : "";
}

std::string weakening_gain_text(const Evaluation& evaluation) {
  if (!evaluation.weakening) return "";
  const Weakening& weakening = *evaluation.weakening;
  const TorquePoint& first = weakening.points.front();
  const Specification& spec = evaluation.design.spec;
  if (first.torque > 1.02 * first.plain_torque) return "";
  if (!spec.drive.dc_voltage && !spec.envelope.falls() && spec.envelope.speed_max > 0)
    return "the full torque at top speed leaves no current for weakening; state drive.dc_voltage "
           "or envelope.speed_at_i_max";
  if (speed_gain(weakening) >= scant_speed_gain) return "";
  return "weakening gains little: " + scant_gain(spec, weakening, spec.envelope.i_d_max, "add");
}

Sentences weakened_link_failure(const Evaluation& evaluation, const std::string& corner) {
  const Design& design = evaluation.design;
  const Specification& spec = design.spec;
  const Weakening& weakening = evaluation.weakening.value();
  const std::string need = least_link_text(design.dc_link) + corner;
  if (evaluation.steady_dc_link <= (1 - spec.target.voltage_reserve) * design.supply()) {
    return {
        fmt::format("On {}, swings of ±{} get the full bandwidth, but target.signal_current is {}. "
                    "That takes a DC link of {}.",
                    supply_text(design), amps(round_down(weakening.signal.value, 3)),
                    amps(spec.signal_current()), need)};
  }
  Sentences failures;
  if (!weakening.points.back().current) failures.push_back(missed_speed(design, weakening));
  if (spec.follows_supply()) {
    add_to(failures, "Any torque at top speed takes a DC link of {}, and the full torque takes {}.",
           need, volts(weakening.full_torque_link));
  } else {
    add_to(failures,
           "The envelope's torque needs a DC link of {}, with {} of weakening and a reserve of "
           "{:.3g} %. drive.dc_voltage is {}.",
           need, amps(spec.envelope.i_d_max), 100 * spec.target.voltage_reserve,
           supply_text(design));
  }
  failures.push_back(framed("On this motor, ", weakening_gain_text(evaluation), "."));
  return failures;
}

std::string manoeuvre_failure(const Evaluation& evaluation, const Check& check,
                              const std::string& value, const std::string& limit) {
  const Manoeuvres& driven = evaluation.verification.value().manoeuvres.value();
  const auto sentence = [&](const WorstCase& worst, const char* what) {
    return fmt::format("In simulation {}, {} {}. The limit is {}.", manoeuvre_place(worst), what,
                       value, limit);
  };
  switch (check.id) {
    case CheckId::weakening_torque:
      return sentence(driven.torque_loss, "the header's share of the most torque is");
    case CheckId::weakening_control:
      return sentence(driven.lasting_error, "the voltage runs out, and the current stays off by");
    case CheckId::weakening_release:
      return sentence(driven.braking, "releasing the torque brakes by");
    case CheckId::weakening_start:
      return sentence(driven.start_current, "a start on the turning motor drives the current to");
    default:
      return sentence(
          check.id == CheckId::weakening_current ? driven.peak_current : driven.corner_current,
          "a step of the torque drives the current to");
  }
}

}  // namespace pmsm_synth
