#pragma once

#include <string>
#include <vector>

#include "output/render/json_writer.hpp"
#include "pmsm_synth/analysis/evaluation.hpp"

// What each output says of the ways out of a failure.
namespace pmsm_synth {

/// A way out as it would be typed into a motor file: "520.3 Hz".
std::string typed_value(Lever lever, double value);

/// A line for each way out, such as "target.bandwidth = 520.3 Hz".
std::vector<std::string> ways_out_lines(const Evaluation& evaluation);

/// The JSON report's keys for them.
void describe_ways_out(JsonWriter& out, const Evaluation& evaluation);

}  // namespace pmsm_synth
