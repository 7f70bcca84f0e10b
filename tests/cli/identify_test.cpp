int dummy_identify_test;
