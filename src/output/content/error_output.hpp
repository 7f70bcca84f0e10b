#pragma once

#include <string>
#include <vector>

#include "output/render/document.hpp"
#include "output/render/json_writer.hpp"
#include "pmsm_synth/analysis/current_error.hpp"

// What each output says of the current error.
namespace pmsm_synth {

/// The cause in words.
std::string cause_text(ErrorCause cause);

/// A current over i_max: "1.20 %".
std::string of_i_max(double current, const Design& design);

/// "at standstill", or at which rpm.
std::string error_place(double speed);

/// What the tracker does in the run of the whole drive. Empty without one.
std::string tracker_text(const Evaluation& evaluation);

/// The advised tracker and what it gives, or that there is none, in a sentence or two.
std::string tracking_advice_text(const Design& design, const TrackingAdvice& advice);

/// For the summary: what dead time, noise and the sensors do. Empty if the file states none.
std::vector<std::string> sensor_lines(const Evaluation& evaluation);

/// Those of the timer's loads, the current error and the tracker.
std::vector<std::string> drive_warnings(const Evaluation& evaluation);

/// Why `check` fails, which is `current_error` or one after it, given its two figures as text.
std::string drive_failure(const Evaluation& evaluation, const Check& check,
                          const std::string& value, const std::string& limit);

/// The JSON report's `current_error` and `whole_drive`.
void describe_drive_runs(JsonWriter& out, const Evaluation& evaluation);

/// The review's chapters on them.
void add_drive_runs(Document& document, const Evaluation& evaluation);

/// Its name is "error".
Plot current_error_plot(const Design& design, const CurrentError& error);

}  // namespace pmsm_synth
