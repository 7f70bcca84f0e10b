#include <fmt/format.h>

#include <cmath>

#include "analysis/simulation/manoeuvres.hpp"
#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"

// The figures of field weakening and MTPA, for the summary, the review and the JSON report.
namespace pmsm_synth {
namespace {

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
    table.add({name, value, worst.value > 0 ? place_text(worst) : ""});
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
  out.nullable("whole_torque_ripple", weakening.whole_ripple,
               "between samples, with the reluctance torque; over the torque of standstill");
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
