#pragma once

/// The sampling frequency that the library chooses for a motor file; 0 if the design fails.
double designed_sampling_frequency(const char* path);
