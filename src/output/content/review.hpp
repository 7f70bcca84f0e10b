#pragma once

#include <string>

#include "output/render/document.hpp"
#include "output/render/json_writer.hpp"

// The chapters of the design review, and what other outputs take from the one on the two laws.
namespace pmsm_synth {

/// The input, the joint, and the four steps.
void add_design_chapters(Document& document, const Report& report);

/// The simulation, the off-nominal motors and the comparisons.
void add_evidence_chapters(Document& document, const Evaluation& evaluation);

void describe_resilience(JsonWriter& out, const Resilience& resilience);
void describe_other_law(JsonWriter& out, const OtherLaw& other);

/// For the summary.
std::string resilience_line(const Resilience& resilience);
std::string other_law_line(const OtherLaw& other);

/// The review's chapter, with both laws side by side.
void add_both_laws(Document& document, const Evaluation& evaluation);

/// Its name is "disturbance". The evaluation has to have a `resilience`.
Plot disturbance_plot(const Evaluation& evaluation);

}  // namespace pmsm_synth
