#pragma once

#include <string>

#include "output/render/json_writer.hpp"
#include "pmsm_synth/model/specification.hpp"

// The input as it was understood. Its hash is made from this, so a new key may appear only where
// the file uses it.
namespace pmsm_synth {

/// All but the tolerances and the joint, which share objects with their results.
void describe_specification(JsonWriter& out, const Specification& spec);
void describe_spreads(JsonWriter& out, const Tolerance& tolerance);
void describe_joint_input(JsonWriter& out, const Joint& joint);

/// All of it, on one line.
std::string specification_json(const Specification& spec);

}  // namespace pmsm_synth
