#include "analysis/audit/audit_curves.hpp"
#include "output/audit/audit_report.hpp"
#include "output/render/chart.hpp"

namespace pmsm_synth {
namespace {

/// The present gains, or the proposed ones.
struct Plotted {
  std::string label;
  std::string_view colour;
  Mark mark;
  const GainCurves& curves;
};

using PlottedGains = std::vector<Plotted>;

template <typename Part>
Panel panel_of(Axis axis, const PlottedGains& all, const Values& x, Part part) {
  Panel panel{.y = std::move(axis)};
  for (const Plotted& each : all)
    panel.series.push_back({each.label, each.colour, each.mark, x, part(each.curves)});
  return panel;
}

Plot audit_step_plot(const ExistingDrive& drive, const AuditCurves& curves,
                     const PlottedGains& all) {
  const auto axis = [](const char* quantity, double most) {
    return Axis{.quantity = quantity, .unit = "A", .prefixed = false, .spans = {0, most}};
  };
  const Values& time = curves.time;
  return {"step",
          "A small step in the q reference, scaled to 1 A. A cross ends a run that diverges.",
          to_svg({"Step at standstill and at " + turning_text(drive, speed_shown(drive)),
                  {.quantity = "Time", .unit = "s"},
                  {panel_of(axis("i_q at standstill", 1), all, time,
                            [](const GainCurves& c) { return c.step; }),
                   panel_of(axis("i_q at speed", 1), all, time,
                            [](const GainCurves& c) { return c.step_at_speed.i_q; }),
                   panel_of(axis("i_d at speed", 0.1), all, time,
                            [](const GainCurves& c) { return c.step_at_speed.i_d; })}})};
}

Plot audit_bode_plot(const AuditCurves& curves, const PlottedGains& all) {
  return {"bode", "From the q reference to i_q at standstill. An unstable loop is not drawn.",
          to_svg({"Closed loop at standstill",
                  {.quantity = "Frequency", .unit = "Hz", .logarithmic = true},
                  {panel_of({.quantity = "Magnitude", .unit = "dB", .prefixed = false}, all,
                            curves.frequency, [](const GainCurves& c) { return c.bode.gain; }),
                   panel_of({.quantity = "Phase", .unit = "degrees", .prefixed = false}, all,
                            curves.frequency, [](const GainCurves& c) { return c.bode.phase; })}})};
}

Plot stability_map(const ExistingDrive& drive, const AuditCurves& curves, const PlottedGains& all) {
  const Values& speeds = curves.omega;
  Panel gain{.y = {.quantity = "Change of gain",
                   .unit = "dB",
                   .prefixed = false,
                   .spans = {-mapped_gain_span, mapped_gain_span}},
             .series = {{"gain as set", colour::black, Mark::solid, {0, speeds.back()}, {0, 0}}}};
  Panel margin =
      panel_of({.quantity = "Phase margin", .unit = "degrees", .prefixed = false, .spans = {0, 90}},
               all, speeds, [](const GainCurves& c) { return c.phase_margin; });
  for (const Plotted& each : all) {
    gain.series.push_back({each.label + ": stable", each.colour, Mark::band, speeds,
                           each.curves.highest_gain, each.curves.lowest_gain});
    margin.series.push_back({each.label + ": worst corner", each.colour, Mark::dotted, speeds,
                             each.curves.worst_phase_margin});
  }
  if (const double top = drive.omega_max.value_or(0); top > 0 && top <= speeds.back() * 1.001) {
    for (Panel* panel : {&gain, &margin}) {
      panel->series.push_back(
          {"top speed", colour::grey, Mark::dash_dot, {top, top}, panel->y.spans});
    }
  }
  return {
      "stability",
      "Above, the changes of kp and ki together that leave the nominal motor stable: the loop is "
      "unstable where 0 dB lies outside its band. Below, the phase margin, drawn as 0 there.",
      to_svg({"Stability over speed",
              {.quantity = "Speed",
               .unit = drive.knows_poles ? "rpm" : "erpm",
               .prefixed = false,
               .unit_size = drive.spec.motor.n_p * rpm},
              {gain, margin}})};
}

}  // namespace

std::vector<Plot> audit_plots(const AuditReport& report) {
  const Audit& audit = report.audit;
  const AuditCurves curves = audit_curves(audit);
  PlottedGains all{{"now", colour::vermilion, Mark::dashed, curves.present}};
  if (audit.proposal && audit.proposal->changes()) {
    all.push_back({audit.proposal->usable() ? "proposed" : "at best", colour::blue, Mark::solid,
                   curves.proposed});
  }
  return {audit_step_plot(audit.drive, curves, all), audit_bode_plot(curves, all),
          stability_map(audit.drive, curves, all)};
}

}  // namespace pmsm_synth
