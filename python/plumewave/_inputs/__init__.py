"""What a user says of a plume: its `Source`, its `Ambient` and the `Model`, in SI units."""
