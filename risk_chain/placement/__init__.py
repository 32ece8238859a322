"""Where the tank cars should ride (Bagheri et al. 2011; Liu et al. 2014, section 4.3)."""
