#pragma once

#include "output/render/document.hpp"

// The chapters of the design review, from which the Markdown and the HTML report are rendered.
namespace pmsm_synth {

void add_checks(Document& document, const Evaluation& evaluation);

/// The input, the joint, and the four steps.
void add_design_chapters(Document& document, const Report& report);

/// The simulation, the off-nominal motors and the comparisons.
void add_evidence_chapters(Document& document, const Evaluation& evaluation);

}  // namespace pmsm_synth
