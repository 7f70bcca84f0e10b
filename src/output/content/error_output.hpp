#pragma once

#include <string>
#include <vector>

#include "output/render/document.hpp"
#include "output/render/json_writer.hpp"
#include "pmsm_synth/analysis/current_error.hpp"

// What each output says of the current error.
namespace pmsm_synth {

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

}  // namespace pmsm_synth
