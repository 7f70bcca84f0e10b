#pragma once

#include <string>
#include <vector>

#include "output/render/chart.hpp"
#include "output/render/document.hpp"
#include "output/render/json_writer.hpp"
#include "pmsm_synth/analysis/curves.hpp"
#include "pmsm_synth/output/report.hpp"

// What each topic of a design gives to the summary, the review and the JSON report. `describe_*`
// writes its keys, and `add_*` its chapters.
namespace pmsm_synth {

// Warnings, failures and ways out.
/// What a user should know about a design, whether or not it passes.
Sentences design_warnings(const Evaluation& evaluation);
/// Why a design fails, causes first.
Sentences design_failures(const Report& report);
/// The demands that the drive does meet, such as "a bandwidth of 520 Hz"; empty if none was found.
std::string what_the_drive_gives(const Report& report);
/// A sentence if the search found nothing or gave up; otherwise empty.
std::string search_remark(const Report& report);
void describe_ways_out(JsonWriter& out, const Evaluation& evaluation);

struct WayOutText {
  std::string options;       ///< ready to paste: "--set target.bandwidth=520.3Hz"
  std::string side_effects;  ///< "the design then samples at 9 kHz"; may be empty
};
std::vector<WayOutText> ways_out_texts(const Report& report);

// The current error and the whole drive.
/// For the summary: what dead time, noise and the sensors do. Empty if the file states none.
Sentences sensor_lines(const Evaluation& evaluation);
/// Those of the timer's loads, the current error and the tracker.
Sentences drive_warnings(const Evaluation& evaluation);
/// Why `check` fails, which is `current_error` or one after it, given its two figures as text.
std::string drive_failure(const Evaluation& evaluation, const Check& check,
                          const std::string& value, const std::string& limit);
void describe_drive_runs(JsonWriter& out, const Evaluation& evaluation);
void add_drive_runs(Document& document, const Evaluation& evaluation);

// Disturbances, and the two laws side by side.
std::string resilience_line(const Resilience& resilience);
std::string other_law_line(const OtherLaw& other);
void describe_resilience(JsonWriter& out, const Resilience& resilience);
void describe_other_law(JsonWriter& out, const OtherLaw& other);
void add_both_laws(Document& document, const Evaluation& evaluation);
/// Its name is "disturbance". The evaluation has to have a `resilience`.
Plot disturbance_plot(const Evaluation& evaluation);

// Field weakening.
std::string weakened_link_text(const Design& design, const Weakening& weakening);
/// For the summary: the most torque, and where it ends. Empty without weakening.
Sentences torque_lines(const Evaluation& evaluation);
/// That weakening gains this motor little, and why; empty if it gains more.
std::string weakening_gain_text(const Evaluation& evaluation);
/// That a bridge which is off brakes at top speed; empty if it does not.
std::string bridge_off_text(const Design& design);
/// For a design without it, where no i_d would hold the whole envelope: what weakening would give.
std::string vain_weakening_text(const Evaluation& evaluation);
/// With it, and for a design whose envelope some i_d would hold.
Sentences weakening_warnings(const Evaluation& evaluation);
/// Why the supply is too low. `corner` is the clause on the tolerance corner that needs the most.
Sentences weakened_link_failure(const Evaluation& evaluation, const std::string& corner);
/// As `drive_failure`, for the check of a manoeuvre.
std::string manoeuvre_failure(const Evaluation& evaluation, const Check& check,
                              const std::string& value, const std::string& limit);
void describe_weakening(JsonWriter& out, const Evaluation& evaluation, const Weakening& weakening);
/// In place of the chapter on the DC link.
void add_weakening(Document& document, const Evaluation& evaluation);
Plot weakened_torque_plot(const Design& design, const WeakeningCurves& curves,
                          const TorquePoint& at_top);
Plot currents_plot(const Design& design, const WeakeningCurves& curves, const TorquePoint& at_top);

// What several topics share.
/// A figure with the tolerance corner and the speed at which it occurs.
void describe_worst(JsonWriter& out, std::string_view key, const WorstCase& worst,
                    std::string_view help);
Axis speed_axis();
/// The envelope's torque over the speed.
Series envelope_band(const Specification& spec);

// The review's other chapters: the input, the joint and the four steps; then the simulation, the
// off-nominal motors and the comparisons.
void add_design_chapters(Document& document, const Report& report);
void add_evidence_chapters(Document& document, const Evaluation& evaluation);

}  // namespace pmsm_synth
