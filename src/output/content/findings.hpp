#pragma once

#include <string>
#include <vector>

#include "output/render/json_writer.hpp"
#include "pmsm_synth/analysis/evaluation.hpp"
#include "pmsm_synth/output/report.hpp"

// What the outputs say against a design: warnings, failures and ways out.
namespace pmsm_synth {

using Sentences = std::vector<std::string>;

/// That the switching ripple is over its limit, and what would mend it.
std::string excess_ripple(const Evaluation& evaluation);

/// What a user should know about a design, whether or not it passes.
std::vector<std::string> design_warnings(const Evaluation& evaluation);

/// Why a design fails, causes first.
std::vector<std::string> design_failures(const Report& report);

/// The demands that the drive does meet: "a bandwidth of 520 Hz or a top speed of 6000 rpm". Empty
/// if none was found.
std::string what_the_drive_gives(const Evaluation& evaluation);

struct WayOutText {
  std::string options;       ///< ready to paste: "--set target.bandwidth=520.3Hz"
  std::string side_effects;  ///< "sampling at 9 kHz"; may be empty
};

std::vector<WayOutText> ways_out_texts(const Evaluation& evaluation);

/// A sentence if the search found nothing or gave up; otherwise empty.
std::string search_remark(const Evaluation& evaluation);

/// The JSON report's keys for them.
void describe_ways_out(JsonWriter& out, const Evaluation& evaluation);

}  // namespace pmsm_synth
