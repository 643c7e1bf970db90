"""From a neutral program to an audited outcome, by the method that is asked for."""
