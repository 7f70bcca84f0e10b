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

/// The members of the JSON report's `current_error`.
void describe_current_error(JsonWriter& out, const CurrentError& error);

/// For the summary: the worst rms and its main cause, then whatever else must not be missed.
std::vector<std::string> current_error_lines(const Design& design, const CurrentError& error);

/// The review's chapter, with the place for the plot.
void add_current_error(Document& document, const Design& design, const CurrentError& error);

/// Its name is "error".
Plot current_error_plot(const Design& design, const CurrentError& error);

}  // namespace pmsm_synth
