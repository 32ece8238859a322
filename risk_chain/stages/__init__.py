"""The stages of the chain, in order:

rates → point_of_derailment → positions → tank_cars → release_probability → releases → gallons →
casualties → people
"""
