#pragma once

// The linear loop, with the cancelling controller to close it around.
#include "pmsm_synth/control/cancelling.hpp"
#include "pmsm_synth/model/loop.hpp"
