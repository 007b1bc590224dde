"""Why a mission has no plan. Every statement rests on a proof or on a plan that was found."""
