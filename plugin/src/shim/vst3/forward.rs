//! The VST3 shim's interfaces. A method goes to the wrapper unchanged, unless `=>` names the
//! shim's own method for it.

use nice_plug::wrapper::vst3::Wrapper;
use vst3::Class;
use vst3::Steinberg::Vst::ChannelContext::IInfoListenerTrait;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::Shim;
use crate::plugin::Untutti;

impl Class for Shim {
    type Interfaces = <Wrapper<Untutti> as Class>::Interfaces;
}

macro_rules! forward {
    ($($interface:ident {
        $($method:ident($($name:ident: $kind:ty),*) -> $result:ty $(=> $own:ident)?;)*
    })*) => {$(
        impl $interface for Shim {$(
            unsafe fn $method(&self, $($name: $kind),*) -> $result {
                // SAFETY: the host's own call, with its arguments unchanged.
                unsafe { forward!(@call self $interface $method $($own)? ($($name),*)) }
            }
        )*}
    )*};
    (@call $shim:ident $interface:ident $method:ident ($($name:ident),*)) => {
        $interface::$method(&$shim.wrapper, $($name),*)
    };
    (@call $shim:ident $interface:ident $method:ident $own:ident ($($name:ident),*)) => {
        $shim.$own($($name),*)
    };
}

forward! {
    IPluginBaseTrait {
        initialize(context: *mut FUnknown) -> tresult => begin;
        terminate() -> tresult => end;
    }
    IComponentTrait {
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, direction: BusDirection) -> i32;
        getBusInfo(media: MediaType, direction: BusDirection, index: i32, info: *mut BusInfo)
            -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, direction: BusDirection, index: i32, state: TBool)
            -> tresult => activate_bus;
        setActive(state: TBool) -> tresult => set_active;
        setState(stream: *mut IBStream) -> tresult => load_state;
        getState(stream: *mut IBStream) -> tresult => save_state;
    }
    IAudioProcessorTrait {
        setBusArrangements(
            inputs: *mut SpeakerArrangement, input_count: i32,
            outputs: *mut SpeakerArrangement, output_count: i32
        ) -> tresult => set_bus_arrangements;
        getBusArrangement(direction: BusDirection, index: i32, speakers: *mut SpeakerArrangement)
            -> tresult;
        canProcessSampleSize(size: i32) -> tresult;
        getLatencySamples() -> u32 => latency_samples;
        setupProcessing(setup: *mut ProcessSetup) -> tresult => setup_processing;
        setProcessing(state: TBool) -> tresult => set_processing;
        process(data: *mut ProcessData) -> tresult => process_block;
        getTailSamples() -> u32 => tail_samples;
    }
    IEditControllerTrait {
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParameterCount() -> i32;
        getParameterInfo(index: i32, info: *mut ParameterInfo) -> tresult => describe_parameter;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue => parameter;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult => set_parameter;
        setComponentHandler(handler: *mut IComponentHandler) -> tresult => set_handler;
        createView(name: FIDString) -> *mut IPlugView => create_view;
    }
    IMidiMappingTrait {
        getMidiControllerAssignment(bus: i32, channel: i16, number: CtrlNumber, id: *mut ParamID)
            -> tresult;
    }
    INoteExpressionControllerTrait {
        getNoteExpressionCount(bus: i32, channel: i16) -> i32;
        getNoteExpressionInfo(bus: i32, channel: i16, index: i32, info: *mut NoteExpressionTypeInfo)
            -> tresult;
        getNoteExpressionStringByValue(
            bus: i32, channel: i16, id: NoteExpressionTypeID,
            value: NoteExpressionValue, text: *mut String128
        ) -> tresult;
        getNoteExpressionValueByString(
            bus: i32, channel: i16, id: NoteExpressionTypeID,
            text: *const TChar, value: *mut NoteExpressionValue
        ) -> tresult;
    }
    IProcessContextRequirementsTrait {
        getProcessContextRequirements() -> u32;
    }
    IUnitInfoTrait {
        getUnitCount() -> i32;
        getUnitInfo(index: i32, info: *mut UnitInfo) -> tresult;
        getProgramListCount() -> i32;
        getProgramListInfo(index: i32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: i32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: i32, attribute: Vst::CString, value: *mut String128)
            -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: i32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: i32, key: i16, name: *mut String128)
            -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(id: UnitID) -> tresult;
        getUnitByBus(
            media: MediaType, direction: BusDirection, bus: i32, channel: i32, id: *mut UnitID
        ) -> tresult;
        setUnitProgramData(list: i32, index: i32, stream: *mut IBStream) -> tresult;
    }
    IInfoListenerTrait {
        setChannelContextInfos(attributes: *mut IAttributeList) -> tresult;
    }
}
