#pragma once

#include <string>

#include "output/render/document.hpp"
#include "output/render/json_writer.hpp"

// What each output says of disturbances, and of the law that the file does not ask for.
namespace pmsm_synth {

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
