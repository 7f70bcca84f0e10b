#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/advice/advice.hpp"
#include "analysis/simulation/manoeuvres.hpp"
#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"

// What the outputs say of field weakening and MTPA.
namespace pmsm_synth {
namespace {

/// With less than this share of its torque left at top speed, a motor can hardly get there.
constexpr double scant_torque = 0.05;
/// Weakening that adds less than this share to the highest speed is hardly worth its heat.
constexpr double scant_speed_gain = 0.15;
/// The same for the torque at top speed, over that of standstill.
constexpr double scant_torque_gain = 0.1;

/// The speeds at which the torque ends are rounded down, so that they are true.
std::string reached_text(double speed) { return rpm_text(round_down(speed / rpm, 4) * rpm); }

double speed_gain(const Weakening& weakening) {
  return weakening.highest_speed.value_or(HUGE_VAL) / weakening.plain_highest_speed - 1;
}

/// Why a motor gains little speed from `i_d` amps of weakening.
std::string scant_gain(const Specification& spec, const Weakening& weakening, double i_d) {
  const double cancelled = spec.motor.L_d * i_d / spec.motor.psi;
  return fmt::format(
      "{} on the d axis {} to the highest speed, as {}", amps(i_d),
      speed_gain(weakening) < 0.005
          ? "would add nothing"
          : fmt::format("would add only {:.0f} %", 100 * speed_gain(weakening)),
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
                       scant_gain(spec, best, envelope.i_max), fall);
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

std::string manoeuvre_place(const WorstCase& worst) {
  return fmt::format("{}{}", error_place(worst.speed),
                     worst.corner == Deviation{} ? "" : " with " + corner_text(worst.corner));
}

void describe_torque(JsonWriter& out, const TorquePoint& point) {
  const Dq current = point.current.value_or(Dq{NAN, NAN});
  out.number("speed_rad_s", point.speed, "mechanical");
  out.number("torque_nm", point.torque, "the most; 0 beyond the highest speed");
  out.nullable("i_d_a", current.d, "for that torque; null beyond the highest speed");
  out.nullable("i_q_a", current.q, "likewise");
  out.number("braking_torque_nm", point.braking_torque, "the size of the most");
  out.number("plain_torque_nm", point.plain_torque, "the most with i_d = 0");
  out.number("worst_torque_nm", point.worst_torque, "the most in the weakest tolerance corner");
}

void add_torque_table(Document& document, const Design& design, const Weakening& weakening) {
  Table table{.head = {"Speed", "Most torque", "i_d", "i_q", "With i_d = 0", "Most braking"}};
  if (design.spec.tolerance) table.head.emplace_back("Weakest corner");
  for (const TorquePoint& point : weakening.points) {
    // Below the base speed, all rows would be the same.
    if (point.speed > 0 && point.speed < weakening.base_speed && &point != &weakening.points.back())
      continue;
    Table::Row row{rpm_text(point.speed),
                   newton_metres(point.torque),
                   point.current ? amps(point.current->d) : "none",
                   point.current ? amps(point.current->q) : "none",
                   newton_metres(point.plain_torque),
                   newton_metres(point.braking_torque)};
    if (design.spec.tolerance) row.push_back(newton_metres(point.worst_torque));
    table.add(std::move(row));
  }
  document.table(std::move(table));
}

void add_manoeuvres(Document& document, const Design& design, const Manoeuvres& driven) {
  document.paragraph(
      "In simulation, the header started on the turning motor, gave its most torque, released it, "
      "braked, reversed, and went on while the supply sagged by up to {:g} %. It did so at four "
      "speeds: on the nominal motor, with R +40 %, L ±15 % and a flux that is 5 % off{}.",
      100 * deepest_sag, design.spec.tolerance ? ", and in each tolerance corner" : "");
  Table& table = document.table({.head = {"Figure", "Worst value", "Where"}});
  const auto row = [&](const char* name, const std::string& value, const WorstCase& worst) {
    table.add({name, value, worst.value > 0 ? manoeuvre_place(worst) : ""});
  };
  const auto share = [](const WorstCase& worst) {
    return fmt::format("{:.1f} %", 100 * worst.value);
  };
  row("Torque missing from the most", share(driven.torque_loss), driven.torque_loss);
  row("Lasting error of the current", share(driven.lasting_error), driven.lasting_error);
  row("Largest current", amps(driven.peak_current.value), driven.peak_current);
  if (design.spec.tolerance)
    row("The same in the corners", amps(driven.corner_current.value), driven.corner_current);
  row("Braking on release", share(driven.braking), driven.braking);
  row("Largest current of a start", amps(driven.start_current.value), driven.start_current);
}

}  // namespace

std::string weakened_link_text(const Design& design, const Weakening& weakening) {
  const std::string given = precise(design.supply(), "V");
  std::string link = least_link_text(design.dc_link) + " or more";
  if (design.spec.drive.dc_voltage) {
    link = design.dc_link == design.supply()
               ? given + " as given"
               : least_link_text(design.dc_link) + " of the given " + given;
  }
  return fmt::format("{}, with {:.3g} % in reserve; swings of ±{} get the full bandwidth", link,
                     100 * design.spec.target.voltage_reserve,
                     amps(round_down(weakening.signal.value * (1 + 1e-6), 3)));
}

Sentences torque_lines(const Evaluation& evaluation) {
  if (!evaluation.weakening) return {};
  const Weakening& weakening = *evaluation.weakening;
  const Specification& spec = evaluation.design.spec;
  const TorquePoint& first = weakening.points.front();
  const TorquePoint& top = weakening.points.back();
  std::string most = newton_metres(first.torque);
  if (weakening.base_speed >= (1 - 1e-6) * top.speed) {
    most += top.speed > 0 ? " up to top speed" : "";
  } else {
    most += weakening.base_speed ? " up to " + rpm_text(*weakening.base_speed) : " at standstill";
    most += fmt::format(", {} at {}", newton_metres(top.torque), rpm_text(top.speed));
  }
  if (top.current && top.current->d < -1e-3 * spec.envelope.i_max)
    most += " with i_d = " + amps(top.current->d);
  if (spec.tolerance) most += " (worst " + newton_metres(top.worst_torque) + ")";
  const std::optional<double> highest = weakening.highest_speed;
  const bool has_reluctance = first.plain_torque < 0.995 * first.torque;
  return {most, fmt::format("{}; i_d = 0 would give only {}{}",
                            highest ? "without load it reaches " + reached_text(*highest)
                                    : "the supply sets no highest speed",
                            reached_text(weakening.plain_highest_speed),
                            has_reluctance ? " and " + newton_metres(first.plain_torque) : "")};
}

std::string bridge_off_text(const Design& design) {
  if (!(top_back_emf(design.spec) > design.supply())) return "";
  return fmt::format(
      "Above {}, switching the bridge off brakes the motor and charges the supply. At top speed "
      "the "
      "back-EMF is {} between the terminals, on a DC link of {}: the bridge must stand that.",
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
  return "weakening gains little: " +
         replaced(scant_gain(spec, weakening, spec.envelope.i_d_max), "would add", "add");
}

Sentences weakened_link_failure(const Evaluation& evaluation, const std::string& corner) {
  const Design& design = evaluation.design;
  const Specification& spec = design.spec;
  const Weakening& weakening = evaluation.weakening.value();
  const std::string need = least_link_text(design.dc_link) + corner;
  if (evaluation.steady_dc_link <= (1 - spec.target.voltage_reserve) * design.supply()) {
    return {
        fmt::format("On {}, swings of ±{} get the full bandwidth, but target.signal_current is {}. "
                    "That takes a "
                    "DC link of {}.",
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

void describe_weakening(JsonWriter& out, const Evaluation& evaluation, const Weakening& weakening) {
  const Design& design = evaluation.design;
  out.number("dc_link_v", design.supply(), "the one that these figures are for");
  out.nullable("base_speed_rad_s", weakening.base_speed,
               "the torque of standstill lasts up to here; null if i_max never flows");
  out.nullable("highest_speed_rad_s", weakening.highest_speed,
               "the torque ends here; null if it never does");
  out.number("plain_highest_speed_rad_s", weakening.plain_highest_speed, "the same with i_d = 0");
  out.number("signal_current_a", weakening.signal.value,
             "the largest swing that gets the full bandwidth");
  out.nullable("coasting_current_a", weakening.coasting_current,
               "the size of the i_d that top speed takes without load; null if none is enough");
  out.nullable("full_torque_dc_link_v", weakening.full_torque_link,
               "would keep the torque of standstill up to top speed");
  out.nullable("bridge_off_speed_rad_s", bridge_off_speed(design),
               "above it, a bridge that is off brakes the motor and charges the supply");
  out.number("back_emf_v", top_back_emf(design.spec), "at top speed; peak, line to line");
  out.list("points", weakening.points, "from standstill to top speed", describe_torque);
  out.object_if(
      "manoeuvres", evaluation.verification ? evaluation.verification->manoeuvres : std::nullopt,
      "simulated; each figure at its worst", [](JsonWriter& o, const Manoeuvres& driven) {
        describe_worst(o, "torque_loss", driven.torque_loss, "over the most torque");
        describe_worst(o, "lasting_error", driven.lasting_error, "over i_max");
        describe_worst(o, "peak_current_a", driven.peak_current, "on motors that are off");
        describe_worst(o, "corner_current_a", driven.corner_current, "in the tolerance corners");
        describe_worst(o, "braking", driven.braking, "on release, over the full torque");
        describe_worst(o, "start_current_a", driven.start_current, "on a turning motor");
      });
}

void add_weakening(Document& document, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const Specification& spec = design.spec;
  const Weakening& weakening = evaluation.weakening.value();
  document.heading("Steps 3 and 4: the DC link, and the torque that it gives");
  document.paragraph(
      "Each torque gets the smallest current within {}, with i_d down to {}, whose steady voltage "
      "leaves {:.3g} % of the DC link as a reserve. {}",
      amps(spec.envelope.i_max), amps(-spec.envelope.i_d_max), 100 * spec.target.voltage_reserve,
      spec.follows_supply()
          ? "The file demands no torque at speed, so the envelope is what the supply gives."
          : fmt::format(
                "The envelope stands for k_t times its current, which needs a DC link of {} ({}).",
                least_link_text(design.dc_link), place_text(design.exact_voltage)));
  document.paragraph("On {}, the most torque is {}{}.", supply_text(design),
                     fmt::join(torque_lines(evaluation), "; "),
                     framed(". Here ", weakening_gain_text(evaluation)));
  document.figure("torque");
  add_torque_table(document, design, weakening);
  document.figure("currents");
  document.paragraph(
      "A fast change of current costs up to G_max = {} V per amp, which comes out of the reserve. "
      "Swings of up to ±{} get the full bandwidth everywhere, and larger ones follow more slowly. "
      "{}",
      significant(design.voltage.g_max, 4), amps(weakening.signal.value),
      lost_control_text(design));
  document.figure("voltage");
  if (evaluation.verification)
    add_manoeuvres(document, design, evaluation.verification->manoeuvres.value());
}

}  // namespace pmsm_synth
